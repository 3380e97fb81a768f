//! Scenes with surfaces.

use glam::DVec2;

use super::{Bench, CIRCLE};
use crate::Scene;
use crate::app::window::document::Document;
use crate::app::window::space::SURFACES;

#[test]
fn a_surface_is_added_turned_edited_keyed_saved_and_removed() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    bench.0.add_surface(SURFACES[0].1);
    bench.draw();
    let seen = |bench: &Bench, point: [f64; 3]| {
        bench.0.shown.as_ref().unwrap().eye.unwrap().project(point.into()).truncate()
    };
    // A drag to the right brings the near side to the right.
    let before = seen(&bench, [1.0, -2.0, 0.0]);
    bench.0.orbit(DVec2::new(20.0, 0.0));
    bench.draw();
    assert!(seen(&bench, [1.0, -2.0, 0.0]).x > before.x + 5.0);

    let center = bench.0.view.orbit().center.unwrap().to_array();
    bench.0.slide_in_space(DVec2::new(30.0, -10.0), DVec2::ZERO, 0.0);
    bench.0.zoom(DVec2::new(30.0, -10.0), 0.25);
    bench.draw();
    assert!(seen(&bench, center).distance(DVec2::new(30.0, -10.0)) < 1e-6);

    assert!(bench.0.set_duration(2.0));
    bench.0.scrub(1.0);
    let from = seen(&bench, [0.0, 0.0, 3.0]);
    bench.0.drag_control(bench.0.net_handle_at(from).unwrap(), from + DVec2::new(40.0, -25.0));
    bench.draw();
    let apex = |scene: &Scene| scene.patches().next().unwrap().1.net()[1][1].projection();
    let moved = apex(bench.0.scene());
    assert!(seen(&bench, moved).distance(from + DVec2::new(40.0, -25.0)) < 1.5);
    bench.0.set_key();
    assert!(bench.0.save(&path), "{:?}", bench.0.message);
    let saved = Scene::open(&path).unwrap();
    assert_eq!([apex(&saved), apex(&saved.at(1.0).unwrap())], [[0.0, 0.0, 3.0], moved]);

    let surface = bench.0.scene().surfaces[0].clone();
    bench.0.set_net_mass(&surface, [0, 1], "0");
    assert!(bench.0.scene().text().contains("{ vector = [-2, 0, 1] }"));
    bench.0.delete_surface(&surface);
    bench.draw();
    assert!(!bench.0.scene().is_in_space() && bench.0.camera().is_some(), "{:?}", bench.0.message);
    bench.0.change_document(Document::undo);
    assert!(bench.0.scene().is_in_space() && bench.0.camera().is_none());
}
