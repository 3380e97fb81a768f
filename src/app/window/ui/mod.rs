//! The interface: panels round the canvas.

mod canvas;
mod commands;
mod dialogs;
mod elements;
mod files;
mod gallery;
mod inspector;
mod menu;
mod objects;
mod overview;
mod performance;
mod style;
mod surfaces;
mod timeline;
mod tree;
mod widgets;

use std::path::Path;

use egui::{CentralPanel, Panel, RichText, ScrollArea, Ui};

use super::recovery::{Orphan, Recovery, orphans};
use super::session::Session;
use super::worker::Request;
pub(super) use files::Intent;
pub(super) use performance::Graphics;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Elements,
    Tree,
}

/// The session, and the state of the interface round it.
pub(super) struct UiState {
    pub session: Session,
    pub graphics: Graphics,
    /// The canvas's top left corner in the window's pixels.
    pub canvas_origin: [u32; 2],
    pub has_quit: bool,
    is_laid_out: bool,
    is_presenting: bool,
    shows_shortcuts: bool,
    shows_performance: bool,
    tab: Tab,
    /// The node under the cursor, in the tree or on the canvas.
    hovered_node: Option<Vec<bool>>,
    hover: canvas::Hover,
    files: files::Files,
    timeline: timeline::Timeline,
    gallery: gallery::Gallery,
    overview: overview::Overview,
    described: Option<elements::Described>,
    recovery: Recovery,
    orphans: Vec<Orphan>,
}

impl UiState {
    pub fn new(session: Session, is_presenting: bool, recovery_folder: &Path) -> Self {
        Self {
            session,
            graphics: Graphics::default(),
            canvas_origin: [0; 2],
            has_quit: false,
            is_laid_out: false,
            is_presenting,
            shows_shortcuts: false,
            shows_performance: false,
            tab: Tab::Elements,
            hovered_node: None,
            hover: Default::default(),
            files: Default::default(),
            timeline: Default::default(),
            gallery: Default::default(),
            overview: Default::default(),
            described: None,
            recovery: Recovery::new(recovery_folder),
            orphans: orphans(recovery_folder),
        }
    }

    /// Starts on a new egui context, which has none of the old one's textures.
    pub fn attach(&mut self, context: &egui::Context, graphics: Graphics) {
        style::install(context);
        (self.graphics, self.gallery, self.overview) =
            (graphics, Default::default(), Default::default());
        self.session.forget_picture();
    }

    /// The picture to make next, once the canvas has a size.
    pub fn request(&mut self) -> Option<Request> {
        self.is_laid_out.then(|| self.session.request(self.graphics.on_gpu))?
    }

    /// Looks at the file and keeps the copy for recovery. Tells whether there is news to show.
    pub fn watch(&mut self) -> bool {
        let before = self.session.message.clone();
        if self.has_quit {
            self.recovery.clear();
        } else if let Err(error) = self.recovery.update(&self.session.document) {
            self.session.complain(format_args!("Cannot keep a copy for recovery: {error}"));
        }
        self.session.check_disk() || before != self.session.message
    }

    pub fn show(&mut self, ui: &mut Ui) {
        style::follow_theme(ui.ctx(), self.session.scene().canvas.theme);
        self.poll_files(ui.ctx());
        self.run_shortcuts(ui.ctx());
        self.keep_time(ui);
        let from_canvas = self.hovered_node.take();
        if !self.is_presenting {
            Panel::top("menu").frame(style::bar(ui)).show(ui, |ui| self.menu_bar(ui));
            Panel::bottom("status").frame(style::bar(ui)).show(ui, |ui| self.status_bar(ui));
            if self.shows_timeline() {
                Panel::bottom("timeline").frame(style::bar(ui)).show(ui, |ui| self.timeline(ui));
            }
            Panel::left("objects")
                .frame(style::side(ui))
                .default_size(296.0)
                .size_range(270.0..=480.0)
                .show(ui, |ui| {
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                        self.surface_list(ui);
                        self.object_list(ui);
                        self.inspector(ui);
                    });
                });
            Panel::right("facts")
                .frame(style::side(ui))
                .default_size(268.0)
                .size_range(230.0..=480.0)
                .show(ui, |ui| {
                    ui.horizontal(|ui| {
                        ui.selectable_value(&mut self.tab, Tab::Elements, "Elements");
                        if !self.session.scene().is_in_space() {
                            ui.selectable_value(&mut self.tab, Tab::Tree, "Address tree");
                        }
                    });
                    ui.separator();
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match self.tab {
                        _ if self.session.scene().is_in_space() => self.surface_facts(ui),
                        Tab::Elements => self.elements(ui),
                        Tab::Tree => self.tree(ui, from_canvas.as_deref()),
                    });
                });
        }
        self.banners(ui);
        CentralPanel::no_frame().show(ui, |ui| self.canvas(ui));
        if self.hovered_node != from_canvas {
            ui.ctx().request_repaint();
        }
        self.gallery(ui.ctx());
        self.shortcuts(ui.ctx());
        self.dialogs(ui.ctx());
        if !ui.input(|input| input.pointer.any_down()) {
            self.session.grab = None;
            self.session.end_gesture();
        }
        if self.session.advance(f64::from(ui.input(|input| input.stable_dt)).min(0.05)) {
            ui.ctx().request_repaint();
        }
    }

    fn status_bar(&mut self, ui: &mut Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.label(RichText::new(&self.hover.coordinates).weak());
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let message = &self.session.message;
                let text           = match () {
                    () if self.graphics.is_slow => RichText::new("Working on the picture…"),
                    () if message.is_error => RichText::new(&message.text).color(ui.visuals().error_fg_color),
                    () if !message.text.is_empty() => RichText::new(&message.text),
                    () if self.session.scene().is_in_space() => RichText::new("Drag to turn the scene, or with Shift to pan. Scroll to zoom. Drag a net's control to move it.").weak(),
                    () => RichText::new("Drag a point to move it, or the background to pan. Scroll to zoom. Click a curve to select it.").weak(),
                };
                ui.add(egui::Label::new(text).truncate());
            });
        });
    }
}
