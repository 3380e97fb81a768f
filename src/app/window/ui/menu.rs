//! The menus, the toolbar and the list of shortcuts.

use egui::{Align, Context, Grid, Id, Layout, MenuBar, Modal, RichText, Ui};

use super::commands::{COMMANDS, Command, Commands};
use super::surfaces;
use crate::editor::Editor;
use crate::editor::tools::TOOLS;

/// Each menu's groups of items.
const MENUS: [(&str, &[&[Command]]); 4] = {
    use Command::*;
    [
        ("File", &[&[New, Open, Gallery], &[Save, SaveAs, Export, ExportVideo], &[Quit]]),
        (
            "Edit",
            &[&[Undo, Redo], &[Delete], &[Deeper, Shallower], &[NextStep, PreviousStep], &[Snap]],
        ),
        (
            "View",
            &[
                &[Fit, SavedView, ZoomIn, ZoomOut, HoldCurve],
                &[Parent, LeftChild, RightChild, Sibling],
                &[Grid, DarkTheme, Present],
                &[Performance, RestartGraphics],
                &[Timeline, Play, SetKey, RecordLive],
            ],
        ),
        ("Help", &[&[Shortcuts]]),
    ]
};

const GESTURES: [(&str, &str); 8] = [
    ("Move a point, a vector or the shoulder", "drag it"),
    ("… without snapping", "Alt + drag"),
    ("Pan", "drag the background"),
    ("Zoom, or dive", "scroll"),
    ("… ten times as fast", "Shift + scroll"),
    ("Dive to a triangle", "double-click it"),
    ("Turn a scene with surfaces", "drag the background"),
    ("… pan it", "Shift + drag"),
];

pub(super) fn bar(ui: &mut Ui, editor: &mut Editor, commands: &mut Commands) {
    let plain = ui.style().clone();
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                for (index, group) in groups.iter().enumerate() {
                    if index > 0 {
                        ui.separator();
                    }
                    for &command in *group {
                        commands.menu_item(ui, command);
                    }
                }
            });
        }
        ui.set_style(plain);
        ui.separator();
        commands.button(ui, Command::Gallery);
        add_menu(ui, editor);
        ui.separator();
        for command in [Command::Undo, Command::Redo] {
            commands.button(ui, command);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for command in [Command::Present, Command::Performance, Command::Timeline] {
                commands.button(ui, command);
            }
            ui.separator();
            let switches = [
                Command::DarkTheme,
                Command::Grid,
                Command::Snap,
                Command::HoldCurve,
                Command::Fit,
            ];
            for command in switches {
                commands.button(ui, command);
            }
        });
    });
}

fn add_menu(ui: &mut Ui, editor: &mut Editor) {
    ui.menu_button("+ Add", |ui| {
        for (index, tool) in TOOLS.iter().enumerate() {
            if index > 0 && TOOLS[index - 1].section != tool.section {
                ui.separator();
            }
            if ui.add_enabled(!editor.scene().is_in_space(), egui::Button::new(tool.name)).clicked()
            {
                editor.start_tool(tool);
            }
        }
        ui.separator();
        ui.menu_button("Surface", |ui| surfaces::menu_items(ui, editor));
    });
}

/// Shows the list, and tells whether it stays open.
pub(super) fn shortcuts(context: &Context) -> bool {
    let keys = COMMANDS
        .iter()
        .map(|(command, label, _)| (*label, command.shortcut_text(context)))
        .filter(|(_, keys)| !keys.is_empty());
    let rows: Vec<(&str, String)> =
        GESTURES.into_iter().map(|(what, how)| (what, how.into())).chain(keys).collect();
    let modal = Modal::new(Id::unique("shortcuts")).show(context, |ui| {
        ui.heading("Shortcuts");
        ui.add_space(4.0);
        ui.horizontal_top(|ui| {
            for (index, column) in rows.chunks(rows.len().div_ceil(2)).enumerate() {
                Grid::new(index).spacing([18.0, 2.0]).show(ui, |ui| {
                    for (what, how) in column {
                        ui.label(*what);
                        ui.label(RichText::new(how).weak());
                        ui.end_row();
                    }
                });
                ui.add_space(18.0);
            }
        });
        ui.add_space(6.0);
        ui.button("Close").clicked()
    });
    !(modal.inner || modal.should_close())
}
