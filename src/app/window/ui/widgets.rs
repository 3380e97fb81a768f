//! Small pieces that several panels use.

use egui::{Align2, Area, Id, Key, Order, Rect, RichText, TextEdit, Ui, Vec2};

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
