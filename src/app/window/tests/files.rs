//! Opening, reloading and recovering scenes.

use std::sync::Arc;

use super::{Bench, CIRCLE};
use crate::Scene;
use crate::app::window::document::{DiskChange, Document};
use crate::app::window::recovery::{Recovery, orphans};
use crate::app::window::ui::{Graphics, Intent, UiState};

#[test]
fn a_changed_file_reloads_but_never_over_edits_or_a_good_picture() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    let rewrite = |bench: &mut Bench, depth: &str| {
        std::fs::write(&path, CIRCLE.replace("depth = 2", &format!("depth = {depth}"))).unwrap();
        assert!(bench.0.check_disk() && !bench.0.check_disk());
    };
    assert!(!bench.0.check_disk());
    rewrite(&mut bench, "10");
    assert_eq!(bench.0.depth(0), 10);
    rewrite(&mut bench, "oops");
    assert!(
        bench.0.depth(0) == 10
            && matches!(&bench.0.document.disk_change, Some(DiskChange::Wrong(error)) if error.line() == Some(8))
    );

    bench.0.change_depth(1);
    rewrite(&mut bench, "100");
    assert!(
        bench.0.depth(0) == 11
            && matches!(bench.0.document.disk_change, Some(DiskChange::Conflicting(_)))
    );
    bench.0.change_document(|document| document.settle_conflict(true));
    assert!(bench.0.depth(0) == 100 && !bench.0.document.is_unsaved());
    bench.0.change_document(Document::undo);
    assert_eq!(bench.0.depth(0), 11);
}

#[test]
fn unsaved_work_is_left_for_recovery_only_by_a_window_that_is_gone() {
    let (mut bench, folder, path) = Bench::on_disk(CIRCLE);
    let (copies, mut fresh) = (folder.path().join("recovery"), Bench::new(""));
    let mut recovery = Recovery::new(&copies);
    bench.0.change_depth(5);
    recovery.update(&bench.0.document).unwrap();
    assert!(orphans(&copies).is_empty());
    drop(recovery);

    let orphan = orphans(&copies).pop().unwrap();
    assert!(fresh.0.recover(&orphan) && fresh.0.document.is_unsaved());
    assert_eq!((fresh.text(), fresh.0.document.path.as_ref()), (bench.text(), Some(&path)));
    orphan.discard();
    assert_eq!(std::fs::read_dir(copies).unwrap().count(), 0);
}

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
    let (bench, folder, path) = Bench::on_disk(CIRCLE);
    let (mut ui_state, context) =
        (UiState::new(Bench::new("").0, false, folder.path()), egui::Context::default());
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
    assert_eq!(ui_state.session.scene().text(), bench.text());
    for name in Scene::built_in_names() {
        ui_state.intend(Intent::BuiltIn(name));
        [1.0, 300.0, 1400.0].into_iter().for_each(|side| frame(&mut ui_state, side, Vec::new()));
        assert!(
            ui_state.session.title() == format!("{name} - massic") && ui_state.request().is_some()
        );
    }
}

#[test]
fn an_opened_drawing_is_never_saved_over() {
    let (mut bench, folder, _) = Bench::on_disk(CIRCLE);
    let (path, drawing) = (folder.path().join("a.svg"), "<svg><circle r=\"2\"/></svg>");
    std::fs::write(&path, drawing).unwrap();
    bench.0.open(&path);
    assert_eq!((bench.0.scene().arcs().count(), bench.0.title()), (1, "a.svg - massic".into()));
    assert!(bench.0.document.path.is_none() && !bench.0.save(&path));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), drawing);
}
