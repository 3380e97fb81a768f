//! Small pieces that several panels use.

use egui::{Align2, Area, Id, Key, Order, Rect, RichText, TextEdit, Ui, Vec2};

use crate::editor::Editor;
use crate::model::color::Color;
use crate::model::{Target, Value};

/// A text field that shows `current` unless it is being typed in. Returns the new text when the
/// user presses Enter or leaves it.
pub(super) fn field(
    ui: &mut Ui,
    name: impl std::hash::Hash + std::fmt::Debug,
    current: &str,
    width: f32,
) -> Option<String> {
    let id = ui.scope_id().with(name);
    let typed = ui.data_mut(|data| data.remove_temp(id));
    let mut text = typed.unwrap_or_else(|| current.into());
    let response = ui.add_sized(
        [width, ui.spacing().interact_size.y],
        TextEdit::singleline(&mut text).id(id).align(Align2::LEFT_CENTER),
    );
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) && text != current)
        .then_some(text)
}

pub(super) fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(RichText::new(title.to_uppercase()).small().weak())
        .default_open(true)
        .show_unindented(ui, contents);
}

/// A row that starts with a label of a fixed width.
pub(super) fn row(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        fixed_label(ui, label, 62.0);
        contents(ui);
    });
}

pub(super) fn fixed_label(ui: &mut Ui, label: &str, width: f32) {
    let (rect, _) = ui
        .allocate_exact_size(Vec2::new(width, ui.spacing().interact_size.y), egui::Sense::hover());
    let font = egui::TextStyle::Body.resolve(ui.style());
    ui.painter().text(
        rect.left_center(),
        Align2::LEFT_CENTER,
        label,
        font,
        ui.visuals().text_color(),
    );
}

/// A card in a corner, or at the middle of an edge, of the canvas.
pub(super) fn overlay(
    ui: &Ui,
    name: &str,
    canvas: Rect,
    corner: Align2,
    contents: impl FnOnce(&mut Ui),
) {
    // Clear of the grid's numbers, which run along the left and the bottom.
    let room =
        Rect::from_min_max(canvas.min + Vec2::new(56.0, 12.0), canvas.max - Vec2::new(12.0, 28.0));
    let area = Area::new(Id::unique(name))
        .order(Order::Middle)
        .pivot(corner)
        .fixed_pos(corner.pos_in_rect(&room))
        .fade_in(false);
    area.show(ui.ctx(), |ui| super::style::card(ui).show(ui, contents));
}

/// Returns whether the thing is to be hidden, if the user has changed that.
pub(super) fn visibility_box(ui: &mut Ui, is_hidden: bool) -> Option<bool> {
    let mut is_visible = !is_hidden;
    ui.checkbox(&mut is_visible, "").on_hover_text("Show or hide").changed().then_some(!is_visible)
}

pub(super) fn color_button(ui: &mut Ui, mut color: Color) -> Option<Color> {
    ui.spacing_mut().interact_size.x = 22.0;
    ui.color_edit_button_srgb(&mut color.rgb).on_hover_text("Colour").changed().then_some(color)
}

pub(super) fn delete_button(ui: &mut Ui) -> bool {
    ui.add(egui::Button::new("✕").frame_when_inactive(false)).on_hover_text("Delete").clicked()
}

/// Returns the new state, if the user has changed it.
pub(super) fn checkbox(ui: &mut Ui, mut is_on: bool, label: &str) -> Option<bool> {
    ui.checkbox(&mut is_on, label).changed().then_some(is_on)
}

/// A slider that leaves `room` at its right, and whether the user has moved it.
pub(super) fn slider(ui: &mut Ui, room: f32, slider: egui::Slider<'_>) -> bool {
    ui.spacing_mut().slider_width = ui.available_width() - room;
    ui.add(slider).changed()
}

/// A field for a number of the scene, or one for each number of a list.
pub(super) fn fields(ui: &mut Ui, editor: &mut Editor, target: &Target, width: f32) {
    let Some(value) = editor.scene().posed_document().value(target) else { return };
    let items: Vec<(Target, &Value)> = match value.coordinates() {
        Value::List(items) => {
            (0..).map(|index| target.child(crate::model::Key::Index(index))).zip(items).collect()
        }
        single => vec![(target.clone(), single)],
    };
    let gap = ui.spacing().item_spacing.x;
    let each = ((width + gap) / items.len() as f32 - gap).max(16.0);
    for (index, (target, value)) in items.into_iter().enumerate() {
        let written = value.as_number().map_or(String::new(), ToString::to_string);
        if let Some(text) = field(ui, index, &written, each) {
            editor.type_in(&target, &text);
        }
    }
}
