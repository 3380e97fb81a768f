//! The real window under Xvfb, driven by real mouse and key events.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use massic::{Backend, Options, Renderer};

use crate::support::*;

const SCREEN_WIDTH: usize = 2600;

/// Ends a process when the test does.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// The program in a window at the top left of a display of its own.
pub struct Desktop {
    program: Running,
    _server: Running,
    pub folder: Folder,
    display: String,
    window: String,
}

#[track_caller]
pub fn wait_for(what: &str, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(45), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

impl Desktop {
    pub fn open(folder: Folder, arguments: &str, scale: u32) -> Self {
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-screen",
            "0",
            &format!("{SCREEN_WIDTH}x1500x24"),
            "-fbdir",
        ]);
        let mut server = Running(
            server
                .arg(folder.path(""))
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .expect("the tests need Xvfb"),
        );
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let mut program = folder.command(arguments);
        program.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let program = Running(
            program.stderr(std::fs::File::create(folder.path("log")).unwrap()).spawn().unwrap(),
        );
        let mut desktop = Self { program, _server: server, folder, display, window: String::new() };
        wait_for("the window", || {
            assert!(desktop.is_running(), "{}", desktop.log());
            desktop.window = desktop.xdotool("search --onlyvisible --name massic").trim().into();
            !desktop.window.is_empty()
        });
        desktop.act("windowmove W 0 0 windowfocus --sync W");
        desktop
    }

    fn xdotool(&self, arguments: &str) -> String {
        let words =
            arguments.split_whitespace().map(|word| if word == "W" { &self.window } else { word });
        let output = Command::new("xdotool")
            .args(words)
            .env("DISPLAY", &self.display)
            .output()
            .expect("the tests need xdotool");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs xdotool commands, in which `W` is the window.
    pub fn act(&self, commands: &str) {
        self.xdotool(commands);
    }

    pub fn drag(&self, [x0, y0]: [u32; 2], [x1, y1]: [u32; 2]) {
        self.act(&format!("mousemove {x0} {y0} sleep 0.2 mousedown 1 sleep 0.2 mousemove {x1} {y1} sleep 0.2 mouseup 1 sleep 0.1"));
    }

    pub fn title(&self) -> String {
        self.xdotool("getwindowname W")
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path("log")).unwrap()
    }

    pub fn is_running(&mut self) -> bool {
        self.program.0.try_wait().unwrap().is_none()
    }

    /// RGBA from the top left of the screen, which Xvfb keeps in a file in XWD format.
    pub fn screenshot(&self, [width, height]: [u32; 2]) -> Vec<u8> {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let field =
            |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap()) as usize;
        let rows = dump[field(0) + 12 * field(19)..].chunks(4 * SCREEN_WIDTH).take(height as usize);
        rows.flat_map(|row| {
            row.chunks(4).take(width as usize).flat_map(|bgr| [bgr[2], bgr[1], bgr[0], 255])
        })
        .collect()
    }

    /// Waits until the window shows what the library draws for a scene.
    #[track_caller]
    pub fn expect_picture(&self, text: &str, size: [u32; 2], scale: f64) {
        let mut options = Options::new(size[0], size[1]);
        options.scale = scale;
        let expected = Renderer::new(Backend::Cpu).unwrap().render(&scene(text), &options).unwrap();
        wait_for(text, || largest_difference(&self.screenshot(size), expected.rgba()) <= 6);
    }
}

/// 100 pixels a unit in a window of 720 pixels.
fn arch(center: &str, height: &str, apex: &str, depth: u32) -> String {
    format!(
        "[view]\ncenter = {center}\nheight = {height}\n\n[[curve]]\n\
         control = [[-3, -2], {{ point = {apex}, weight = 2 }}, [3, -2]]\ndepth = {depth}\n"
    )
}

#[test]
fn the_window_pans_zooms_drags_deepens_and_saves() {
    let start = arch("[0, 0]", "7.2", "[0, 3]", 1);
    let mut desktop = Desktop::open(Folder::with_scene(&start), "view scene.toml --backend gpu", 1);
    desktop.expect_picture(&start, [1280, 720], 1.0);
    desktop.drag([640, 60], [740, 110]);
    desktop.act("key plus");
    desktop.drag([200, 200], [300, 250]);
    desktop.expect_picture(&arch("[-1, 0.5]", "7.2", "[1, 2.5]", 2), [1280, 720], 1.0);
    desktop.act("mousemove 840 360 sleep 0.2 key Prior");
    let end = arch("[-1, 0.5]", "3.6", "[1, 2.5]", 2);
    desktop.expect_picture(&end, [1280, 720], 1.0);
    desktop.act("key ctrl+s");
    wait_for("the save", || {
        std::fs::read_to_string(desktop.folder.path("scene.toml")).unwrap() == end
    });

    // The wheel keeps the point under the cursor, (0, 0.5), in place.
    desktop.act("click --repeat 3 4 sleep 0.5 key ctrl+s");
    wait_for("the second save", || {
        std::fs::read_to_string(desktop.folder.path("scene.toml")).unwrap() != end
    });
    let saved: toml_edit::DocumentMut =
        std::fs::read_to_string(desktop.folder.path("scene.toml")).unwrap().parse().unwrap();
    let [x, height] = [&saved["view"]["center"][0], &saved["view"]["height"]]
        .map(|item| item.as_float().unwrap());
    assert!(height < 3.0);
    assert_close(x + 200.0 * height / 720.0, 0.0, 1e-6);
    desktop.act("key ctrl+q");
    wait_for("the end", || !desktop.is_running());
    assert!(desktop.program.0.wait().unwrap().success());
}

#[test]
fn the_window_survives_resizing_and_hiding_at_double_scale_and_then_idles() {
    let default = massic::Scene::built_in("default").unwrap();
    let mut desktop = Desktop::open(Folder::new(), "--verbose", 2);
    desktop.expect_picture(default.text(), [2560, 1440], 2.0);
    desktop.act("windowsize W 1 1 sleep 0.3 windowunmap W sleep 0.3 windowmap --sync W windowsize W 901 555");
    desktop.expect_picture(default.text(), [901, 555], 2.0);
    std::thread::sleep(Duration::from_millis(1500));
    let settled = desktop.log();
    std::thread::sleep(Duration::from_millis(700));
    assert!(desktop.is_running() && settled.contains("picture 901x555"));
    assert_eq!(desktop.log(), settled);
}

#[test]
fn a_long_walk_leaves_the_window_answering() {
    let deep =
        massic::Scene::built_in("dive").unwrap().text().replace("depth = 1000", "depth = 10000");
    let mut desktop = Desktop::open(Folder::with_scene(deep), "scene.toml --verbose", 1);
    wait_for("the notice", || desktop.title().starts_with("Working"));
    desktop.act("key ctrl+q");
    wait_for("the end", || !desktop.is_running());
    assert!(!desktop.log().contains("picture"));
}
