//! The panels, with no window.

use std::sync::Arc;

use super::{Graphics, Intent, UiState};
use crate::editor::Editor;
use crate::eval::Scene;

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn the_panels_take_a_dropped_file_and_show_every_built_in_scene_at_any_size() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "[[curve]]\nequation = \"x*y = 1\"\n");
    let path = folder.path().join("scene.toml");
    std::fs::write(&path, text).unwrap();
    let editor = Editor::new(Scene::parse("empty", "").unwrap(), None);
    let (mut ui_state, context) =
        (UiState::new(editor, false, folder.path()), egui::Context::default());
    let mut graphics = Graphics::default();
    graphics.texture_side = 8192;
    ui_state.attach(&context, graphics);
    let frame = |ui_state: &mut UiState, side: f32, dropped_files: Vec<egui::DroppedFileHandle>| {
        let screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(side)));
        context
            .run_ui(egui::RawInput { screen_rect, dropped_files, ..Default::default() }, |ui| {
                ui_state.show(ui)
            })
            .textures_delta
            .clear();
    };
    frame(&mut ui_state, 900.0, vec![Arc::new(Dropped(path))]);
    assert_eq!(ui_state.editor.scene().text(), text);
    for name in Scene::built_in_names().filter(|name| *name != "million") {
        ui_state.intend(Intent::BuiltIn(name));
        [1.0, 300.0, 1400.0].into_iter().for_each(|side| frame(&mut ui_state, side, Vec::new()));
        assert!(
            ui_state.editor.title() == format!("{name} - massic") && ui_state.request().is_some()
        );
    }
}
