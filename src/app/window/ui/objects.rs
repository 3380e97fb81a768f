//! The list of the scene's curves, pencils and objects.

use std::sync::Arc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::widgets::{color_button, delete_button, visibility_box};
use crate::app::facts::kind_name;
use crate::display::palette::Palette;
use crate::display::pens::color_of;
use crate::editor::Editor;
use crate::eval::group::Group;
use crate::model::property::Word;

const VISIBLE_ROWS: f32 = 5.0;

/// A group, and the word for its kind.
type Described = (Arc<Group>, String);

#[derive(Default)]
pub(super) struct ObjectList {
    /// The rows of the last frame. Their kinds take big floats, which are too slow for every frame.
    rows: Vec<Described>,
}

impl ObjectList {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let count = editor.scene().group_count();
        if count == 0 && !editor.scene().is_in_space() {
            ui.label(
                RichText::new(
                    "The scene is empty. Choose + Add and click points, or start from the Gallery.",
                )
                .weak(),
            );
        }
        let height = ui.spacing().interact_size.y;
        let list = ScrollArea::vertical()
            .id_salt("objects")
            .max_height(VISIBLE_ROWS * (height + ui.spacing().item_spacing.y));
        list.show_rows(ui, height, count, |ui, rows| {
            let known = std::mem::take(&mut self.rows);
            for position in rows {
                // A row above may just have been deleted.
                let scene = editor.scene();
                let group =
                    (position < scene.group_count()).then(|| scene.group(scene.id_at(position)));
                let Some(Ok(group)) = group else { continue };
                let old = known.iter().find(|(own, _)| Arc::ptr_eq(own, &group)).cloned();
                let row = self.rows.push_mut(old.unwrap_or_else(|| described(group)));
                ui.push_id(position, |ui| {
                    ui.horizontal(|ui| object_row(ui, editor, position, row))
                });
            }
        });
    }
}

fn described(group: Arc<Group>) -> Described {
    let kind = match group.only_member() {
        _ if group.is_undefined() => "undefined".into(),
        None if let Some(entity) = &group.entity => entity.sort().word().into(),
        Some(member) if !group.is_pencil() => group.precision.apply(|| kind_name(&member.shape)),
        _ => format!("pencil of {}", group.members.len()),
    };
    (group, kind)
}

fn object_row(ui: &mut Ui, editor: &mut Editor, position: usize, (group, kind): &Described) {
    let scene = editor.scene();
    let color = color_of(
        &group.style,
        group.id.section,
        position,
        &Palette::of(scene, &editor.viewport.options),
    );
    if let Some(is_hidden) = visibility_box(ui, group.style.is_hidden) {
        editor.restyle(group.id, |style| style.is_hidden = is_hidden);
    }
    if let Some(color) = color_button(ui, color) {
        editor.restyle(group.id, |style| style.color = Some(color));
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if delete_button(ui) {
            editor.remove(group.id);
        }
        let button = Button::selectable(editor.selected == Some(group.id), group.name())
            .right_text(RichText::new(kind).weak())
            .truncate();
        ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
            if ui.add(button).clicked() {
                editor.selected = Some(group.id);
            }
        });
    });
}
