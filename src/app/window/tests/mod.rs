//! The editing logic, with no window.

mod editing;
mod files;
mod navigation;
mod space;
mod time;

use std::sync::Arc;

use glam::DVec2;

use super::session::Session;
use super::worker::Shown;
use crate::display::cache::SceneCache;
use crate::geometry::{Big, Xy};
use crate::scene::group::Group;
use crate::{Conic, Options, Scene};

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
struct Bench(Session, SceneCache);

impl Bench {
    fn new(text: &str) -> Self {
        let mut bench =
            Self(Session::new(Scene::parse("test", text).unwrap(), None), SceneCache::default());
        bench.0.options = Options::new(600, 400);
        bench.draw();
        bench
    }

    /// With its scene in a file.
    fn on_disk(text: &str) -> (Self, tempfile::TempDir, std::path::PathBuf) {
        let (mut bench, folder) = (Self::new(text), tempfile::tempdir().unwrap());
        let path = folder.path().join("scene.toml");
        assert!(bench.0.save(&path));
        (bench, folder, path)
    }

    /// Ends the gesture and any dive, as frames of the window would.
    fn draw(&mut self) {
        self.0.grab = None;
        self.0.end_gesture();
        while self.0.advance(0.05) {}
        if let Some(request) = self.0.request(false) {
            self.0.shown = Some(Shown::draw(&mut self.1, &request).unwrap().0);
        }
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2], snaps: bool) {
        let (from, to) = (DVec2::from(from), DVec2::from(to));
        self.0.press(from);
        self.0.drag(from, from.midpoint(to), snaps);
        self.0.drag(from.midpoint(to), to, snaps);
        self.draw();
    }

    fn group(&self) -> Arc<Group> {
        self.0.selection().unwrap()
    }

    fn text(&self) -> &str {
        self.0.scene().text()
    }

    fn conic(&self) -> Conic {
        self.0.scene().arcs().next().unwrap().1.try_into().unwrap()
    }

    fn world_at(&self, point: DVec2) -> Xy<Big> {
        let camera = self.0.camera().unwrap();
        camera.precision().apply(|| self.0.world_at(&camera, point))
    }
}
