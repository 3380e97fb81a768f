//! Questions, and the banners that report on the file.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::{Context, Id, Key, Modal, Panel, RichText, ScrollArea, TextEdit, Ui};

use super::files::{Intent, Purpose, Question};
use super::{UiState, style};
use crate::app::window::document::DiskChange;

/// A row of buttons, of which the first answers to Enter. Returns the one chosen.
fn choices(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(8.0);
    let clicked = ui.horizontal(|ui| {
        let buttons = labels
            .iter()
            .enumerate()
            .map(|(index, label)| ui.add(egui::Button::new(*label).selected(index == 0)).clicked());
        buttons.collect::<Vec<bool>>().iter().position(|&is_clicked| is_clicked)
    });
    clicked.inner.or_else(|| {
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)).then_some(0)
    })
}

/// The folders and the files of one kind beside a path, as a list to click in.
fn browser(ui: &mut Ui, purpose: Purpose, typed: &mut String) {
    let folder = if typed.ends_with(MAIN_SEPARATOR) {
        typed.as_str().into()
    } else {
        Path::new(typed).with_file_name("")
    };
    let paths =
        std::fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_wanted = |path: &PathBuf| {
        path.is_dir() || purpose.extensions().contains(&crate::io::extension(path).as_str())
    };
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut entries: Vec<(bool, String, PathBuf)> = paths
        .filter(is_wanted)
        .map(|path| (!path.is_dir(), name(&path), path))
        .filter(|(_, name, _)| !name.starts_with('.'))
        .collect();
    entries.sort();
    ScrollArea::vertical().max_height(220.0).min_scrolled_height(220.0).auto_shrink(false).show(
        ui,
        |ui| {
            for (is_file, name, path) in
                folder.parent().map(|up| (false, "..".into(), up.into())).into_iter().chain(entries)
            {
                if ui
                    .selectable_label(
                        Path::new(typed) == path,
                        if is_file { name } else { format!("{name}{MAIN_SEPARATOR}") },
                    )
                    .clicked()
                {
                    *typed = if is_file { path } else { path.join("") }.display().to_string();
                }
            }
        },
    );
}

impl UiState {
    pub(super) fn dialogs(&mut self, context: &Context) {
        let Some(mut question) = self.files.question.take() else { return };
        let modal = Modal::new(Id::unique("question")).show(context, |ui| {
            ui.set_width(420.0);
            match &mut question {
                Question::Unsaved => {
                    ui.heading(format!("Save the changes to {}?", self.session.document.name()));
                    choices(ui, &["Save", "Cancel", "Discard the changes"])
                }
                Question::Overwrite(_, path) => {
                    ui.heading("Replace this file?");
                    ui.label(format!("What {} holds now would be lost.", path.display()));
                    choices(ui, &["Replace", "Cancel"])
                }
                Question::File(purpose, typed) => {
                    ui.heading(purpose.verb());
                    ui.add(TextEdit::singleline(typed).desired_width(f32::INFINITY))
                        .request_focus();
                    browser(ui, *purpose, typed);
                    choices(ui, &[purpose.verb(), "Cancel"])
                }
            }
        });
        let answer = modal.inner.or(modal.should_close().then_some(1));
        answer.is_some().then(|| context.request_repaint());
        match (answer, question) {
            (None, question) => self.files.question = Some(question),
            (Some(1), _) => self.files.waiting = None,
            (Some(0), Question::Unsaved) => self.save(),
            (_, Question::Unsaved) => {
                self.files.waiting.take().into_iter().for_each(|intent| self.carry_out(intent))
            }
            (_, Question::Overwrite(purpose, path)) => self.use_file(purpose, path),
            (_, Question::File(purpose, typed)) => self.use_typed_file(purpose, typed.into()),
        }
    }

    pub(super) fn banners(&mut self, ui: &mut Ui) {
        let banner = |ui: &mut Ui,
                      name: &'static str,
                      text: RichText,
                      labels: &[&str]|
         -> Option<usize> {
            let frame = style::bar(ui).fill(ui.visuals().selection.bg_fill);
            let contents = |ui: &mut Ui| {
                ui.label(text);
                labels
                    .iter()
                    .map(|label| ui.button(*label).clicked())
                    .collect::<Vec<bool>>()
                    .iter()
                    .position(|&is_clicked| is_clicked)
            };
            Panel::top(name).frame(frame).show(ui, |ui| ui.horizontal_wrapped(contents).inner).inner
        };
        match &self.session.document.disk_change {
            Some(DiskChange::Wrong(error)) => {
                let place = error.line().map_or(String::new(), |line| format!(" on line {line}"));
                let text = format!(
                    "The file is wrong{place}: {}. This is the last good picture.",
                    error.cause()
                );
                banner(ui, "wrong", RichText::new(text), &[]);
            }
            Some(DiskChange::Conflicting(_)) => {
                let text = RichText::new("The file changed, and you have unsaved edits.");
                if let Some(choice) =
                    banner(ui, "conflict", text, &["Load the file", "Keep my edits"])
                {
                    self.session.change_document(|document| document.settle_conflict(choice == 0));
                }
            }
            None => {}
        }
        if let Some(orphan) = self.orphans.last().filter(|_| !self.is_presenting) {
            let name = orphan
                .path
                .as_deref()
                .and_then(Path::file_name)
                .map_or("a scene".into(), |name| name.to_string_lossy());
            match banner(
                ui,
                "recovery",
                RichText::new(format!("Unsaved work on {name} was left behind.")),
                &["Recover", "Discard"],
            ) {
                Some(0) => self.intend(Intent::Recover),
                Some(_) => self.orphans.pop().into_iter().for_each(|orphan| orphan.discard()),
                None => {}
            }
        }
    }
}
