//! Zooming, diving and depth.

use glam::DVec2;

use super::{Bench, CIRCLE};
use crate::Scene;
use crate::geometry::{Arithmetic, Precision};
use crate::scene::style::Show;
use crate::scene::view::View;

#[test]
fn triangles_and_addresses_lead_to_each_other() {
    let mut bench = Bench::new(&CIRCLE.replace("[0, 0]\nheight = 4", "[0.5, 0.5]\nheight = 1"));
    for path in [&[][..], &[true], &[false, true]] {
        let [a, b, c] = bench.0.triangle_of(path).unwrap();
        assert_eq!(bench.0.node_at(0.2 * a + 0.6 * b + 0.2 * c).as_deref(), Some(path));
    }
    bench.0.dive_to_text(&"011".repeat(100));
    bench.draw();
    bench.0.dive_to_child(true);
    bench.0.dive_to_sibling();
    bench.draw();
    let node = bench.0.current_node();
    assert!(
        node.len() == 301
            && node.ends_with(&[true, true, false])
            && bench.group().style.show.has(Show::Triangles)
    );
    assert!(bench.0.triangle_of(&node).unwrap()[1].distance(DVec2::new(0.0, 160.0)) < 1e-3);
    assert_eq!(bench.0.node_at(DVec2::new(0.0, 100.0)), Some(node));
    bench.0.dive_to_parent();
    bench.draw();
    bench.0.zoom(DVec2::ZERO, 0.25);
    assert!(matches!(&bench.0.view, View::Follow(follow) if follow.depth == 300.25));
}

#[test]
fn the_point_under_the_cursor_stays_there_to_the_limit() {
    let (mut bench, cursor) = (Bench::new(CIRCLE), DVec2::new(123.0, -45.0));
    for _ in 0..400 {
        let anchor = bench.world_at(cursor);
        bench.0.zoom(cursor, 31.7);
        assert!(
            bench.world_at(cursor).distance(&anchor) / bench.0.camera().unwrap().height() < 1e-9
        );
    }
    assert!(
        (bench.0.camera().unwrap().log_extent / std::f64::consts::LOG2_10 + 3000.0).abs() < 1e-3
    );
}

#[test]
fn a_held_zoom_stays_on_the_curve_and_is_saved_with_all_its_digits() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    bench.0.holds_curve = true;
    for _ in 0..150 {
        bench.0.zoom(DVec2::new(60.0, 90.0), 3.7);
        bench.draw();
    }
    assert!(bench.0.save(&path));
    let reopened = Scene::open(path).unwrap();
    assert!(
        reopened.text().starts_with("# A quarter circle")
            && reopened.text().contains("\"sqrt(2)/2\" }, [0, 1]] # exact")
    );
    let View::Fixed { center: Some(center), height: Some(height), .. } = reopened.view else {
        panic!()
    };
    assert!((height.log_size() + 553.0).abs() < 1e-6);
    let off_circle =
        Precision::BASE.plus(1000).apply(|| ((center.length() - 1.0) / height).to_f64());
    assert!(off_circle.abs() < 0.4, "{off_circle}");
}

#[test]
fn depth_stops_at_its_limits() {
    let mut bench = Bench::new(CIRCLE);
    for (change, expected) in [(1, 3), (-10, 0), (20_000, 10_000)] {
        bench.0.change_depth(change);
        assert_eq!(bench.0.depth(0), expected);
    }
}
