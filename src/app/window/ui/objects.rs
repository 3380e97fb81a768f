//! The list of the scene's curves and pencils.

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::UiState;
use crate::display::cache::palette;
use crate::display::primitive_builder::{DrawSettings, color_of};
use crate::scene::group::Section;

const VISIBLE_ROWS: f32 = 5.0;

impl UiState {
    pub(super) fn object_list(&mut self, ui: &mut Ui) {
        let count = self.session.scene().groups.len();
        if count == 0 && !self.session.scene().is_in_space() {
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
            for position in rows {
                ui.push_id(position, |ui| ui.horizontal(|ui| self.object_row(ui, position)));
            }
        });
    }

    fn object_row(&mut self, ui: &mut Ui, position: usize) {
        let session = &mut self.session;
        let Some(group) = session.scene().groups.get(position).cloned() else { return };
        let mut is_visible = !group.style.is_hidden;
        if ui.checkbox(&mut is_visible, "").on_hover_text("Show or hide").changed() {
            session.set(&group, "hidden", !is_visible);
        }
        let mut color = color_of(
            &group,
            &DrawSettings {
                palette: palette(session.scene(), &session.options),
                position,
                depth: 0,
                growth: 0.0,
            },
        );
        ui.spacing_mut().interact_size.x = 22.0;
        if ui.color_edit_button_srgb(&mut color.rgb).on_hover_text("Colour").changed() {
            session.set(&group, "color", color.to_hex());
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add(Button::new("✕").frame_when_inactive(false)).on_hover_text("Delete").clicked()
            {
                session.selected = Some(position);
                session.delete_selection();
            }
            let what = match (group.section, &group.members[..]) {
                (Section::Curve, [member]) => {
                    group.precision.apply(|| crate::app::facts::kind_name(&member.shape))
                }
                (_, members) => format!("pencil of {}", members.len()),
            };
            let button = Button::selectable(session.selected == Some(position), &group.name)
                .right_text(RichText::new(what).weak())
                .truncate();
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                if ui.add(button).clicked() {
                    session.selected = Some(position);
                }
            });
        });
    }
}
