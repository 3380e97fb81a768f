use glam::DVec2;

use super::session::Session;
use super::worker::Shown;
use crate::drawing::stage::Stage;
use crate::geometry::{Arithmetic, Big, Precision, Xy};
use crate::scene::view::View;
use crate::{Massic, Scene};

const CIRCLE: &str = "\
# A quarter circle
[view]
center = [0, 0]
height = 4

[[curve]]
control = [[1, 0], { point = [1, 1], weight = \"sqrt(2)/2\" }, [0, 1]] # exact
depth = 2
";

/// A session in a picture of 600 × 400, and the stage that draws it.
struct Bench(Session, Stage);

impl Bench {
    fn new(text: &str) -> Self {
        let mut bench =
            Self(Session::new(Scene::parse("test", text).unwrap(), None), Stage::default());
        bench.0.resize([600, 400], 1.0);
        bench.draw();
        bench
    }

    fn draw(&mut self) {
        if let Some(request) = self.0.request() {
            self.0.shown = Some(Shown::draw(&mut self.1, &request).unwrap().0);
        }
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.0.press(from.into());
        self.0.drag(from.into(), to.into());
        self.0.release();
        self.draw();
    }

    fn control(&self, index: usize) -> Massic {
        self.0.scene.arcs().next().unwrap().1.controls()[index]
    }

    fn world_at(&self, point: DVec2) -> Xy<Big> {
        let camera = self.0.camera().unwrap();
        camera.precision().apply(|| self.0.world_at(&camera, point))
    }
}

#[test]
fn dragging_moves_a_control_and_keeps_the_rest_of_the_text() {
    let mut bench = Bench::new(CIRCLE);
    bench.drag([103.0, 98.0], [153.0, 123.0]);
    assert_eq!(bench.0.scene.text(), CIRCLE.replace("point = [1, 1]", "point = [1.5, 1.25]"));
    bench.drag([-50.0, -50.0], [0.0, -150.0]);
    assert_eq!(bench.0.camera().unwrap().center.to_f64(), Xy::new(-0.5, 1.0));
}

#[test]
fn a_vector_is_dragged_by_its_tip_through_a_transform() {
    let mut bench = Bench::new(
        "view = { center = [0, 0], height = 4 }\n[[curve]]\ncontrol = [[1, 0], { vector = [0, 1] }, [-1, 0]]\n\
         transform = [{ rotation = { angle = \"90deg\" } }]",
    );
    bench.drag([-100.0, -100.0], [-150.0, -50.0]);
    assert_eq!(bench.control(1), Massic::vector([-1.5, 0.5]));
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
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::new(CIRCLE);
    (bench.0.holds_curve, bench.0.path) = (true, Some(folder.path().join("deep.toml")));
    for _ in 0..150 {
        bench.0.zoom(DVec2::new(60.0, 90.0), 3.7);
        bench.draw();
    }
    bench.0.save();
    let reopened = Scene::open(folder.path().join("deep.toml")).unwrap();
    assert!(
        reopened.text().starts_with("# A quarter circle")
            && reopened.text().contains("\"sqrt(2)/2\" }, [0, 1]] # exact")
    );
    let View::Fixed { center: Some(center), height: Some(height) } = reopened.view else {
        panic!()
    };
    assert!((height.log_size() + 553.0).abs() < 1e-6);
    let off_circle =
        Precision::BASE.plus(1000).apply(|| ((center.length() - 1.0) / height).to_f64());
    assert!(off_circle.abs() < 0.4, "{off_circle}");
}

#[test]
fn the_wheel_dives_along_a_followed_address() {
    let mut bench = Bench::new(Scene::built_in("dive").unwrap().text());
    bench.0.zoom(DVec2::ZERO, 0.25);
    assert!(matches!(&bench.0.scene.view, View::Follow(follow) if follow.depth == 1000.25));
}

#[test]
fn depth_stops_at_its_limits() {
    let mut bench = Bench::new(CIRCLE);
    for (change, expected) in [(1, 3), (-10, 0), (20_000, 10_000)] {
        bench.0.change_depth(change);
        assert_eq!(bench.0.depth(), Some(expected));
    }
}
