//! The interface's type and colours.

use std::sync::Arc;

use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke,
    TextStyle, Ui, vec2,
};

use crate::Theme;

pub(super) fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    fonts.font_data.insert("sans".into(), Arc::new(FontData::from_static(dejavu::sans::regular())));
    for family in [FontFamily::Proportional, FontFamily::Monospace] {
        fonts.families.insert(family, vec!["sans".into()]);
    }
    context.set_fonts(fonts);
    context.all_styles_mut(|style| {
        for (role, size) in [
            (TextStyle::Small, 10.5),
            (TextStyle::Body, 12.5),
            (TextStyle::Button, 12.5),
            (TextStyle::Monospace, 12.5),
            (TextStyle::Heading, 17.0),
        ] {
            style.text_styles.insert(role, FontId::proportional(size));
        }
        (style.spacing.item_spacing, style.spacing.button_padding) =
            (vec2(6.0, 5.0), vec2(7.0, 3.0));
        style.spacing.interact_size.y = 21.0;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        let colors = match visuals.dark_mode {
            false => {
                [0xf4f5f7, 0xffffff, 0xe3e6ea, 0xd3d8de, 0x252d38, 0x69727d, 0xcfe5f5, 0x005a8e]
            }
            true => {
                [0x1b212b, 0x11151c, 0x2b3340, 0x333c4a, 0xdde3ea, 0x929caa, 0x1f4b73, 0xb5dcff]
            }
        };
        let [panel, field, button, rule, text, weak, selected, accent] =
            colors.map(|rgb| Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8));
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (panel, panel, field);
        (visuals.selection.bg_fill, visuals.selection.stroke.color, visuals.weak_text_color) =
            (selected, accent, Some(weak));
        visuals.window_stroke = Stroke::new(1.0, rule);
        let widgets = &mut visuals.widgets;
        (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (text, text);
        (
            widgets.inactive.bg_fill,
            widgets.inactive.weak_bg_fill,
            widgets.noninteractive.bg_stroke.color,
        ) = (button, button, rule);
        for state in
            [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open]
        {
            state.corner_radius = 4.into();
        }
    });
}

pub(super) fn follow_theme(context: &Context, theme: Theme) {
    let wanted = if theme == Theme::Dark { egui::Theme::Dark } else { egui::Theme::Light };
    if context.options(|options| options.theme_preference) != wanted.into() {
        context.set_theme(wanted);
        context.request_discard("the theme changed");
    }
}

pub(super) fn bar(ui: &Ui) -> Frame {
    Frame::side_top_panel(ui.style()).inner_margin(Margin::symmetric(10, 5))
}

pub(super) fn side(ui: &Ui) -> Frame {
    Frame::side_top_panel(ui.style()).inner_margin(Margin::symmetric(10, 8))
}

/// The frame of something that lies over the canvas.
pub(super) fn card(ui: &Ui) -> Frame {
    Frame::popup(ui.style()).inner_margin(8).shadow(egui::Shadow::NONE)
}

pub(super) fn accent(ui: &Ui) -> Color32 {
    ui.visuals().selection.stroke.color
}
