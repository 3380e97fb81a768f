//! What it costs to open and draw a million arcs, in each format, and against numpy's `loadtxt`.
//! Each drawing is opened in a process of its own, for its memory.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use massic::{Backend, Options, Renderer, Scene};

#[path = "../src/app/bench/timing.rs"]
#[expect(dead_code, reason = "only medians are printed")]
mod timing;

const SIDE: usize = 1000;
const RUNS: usize = 3;
const DRAWING: &str = "MASSIC_BENCH_DRAWING";
const LOADTXT: &str = "import numpy, sys, time
started = time.perf_counter()
numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)
print(time.perf_counter() - started)";

/// Writes a square grid of arcs, no two alike.
fn write_drawing(format: &str, path: &Path) -> std::io::Result<()> {
    let (mut file, mut random) = (BufWriter::new(File::create(path)?), fastrand::Rng::with_seed(1));
    let [start, end] = match format {
        "svg" => ["<svg>\n", "</svg>\n"],
        "dxf" => ["0\nSECTION\n2\nENTITIES\n", "0\nENDSEC\n0\nEOF\n"],
        "csv" => ["x0,y0,w0,x1,y1,w1,x2,y2,w2\n", ""],
        _ => ["version = 1\n", ""],
    };
    write!(file, "{start}")?;
    for index in 0..SIDE * SIDE {
        let [x0, y0, x1, y1, x2, y2] =
            [0, 1, 0, 1, 0, 1].map(|axis| [index % SIDE, index / SIDE][axis] as f64 + random.f64());
        let (size, angle) = (0.2 + random.f64(), 280.0 * random.f64());
        match format {
            "svg" => {
                writeln!(file, "<path d=\"M{x0:.5} {y0:.5}A{size:.5} 0.8 0 0 1 {x2:.5} {y2:.5}\"/>")
            }
            "dxf" => writeln!(
                file,
                "0\nARC\n10\n{x0:.5}\n20\n{y0:.5}\n40\n{size:.5}\n50\n{angle:.4}\n51\n290.5"
            ),
            "csv" => {
                writeln!(file, "{x0:.5},{y0:.5},1,{x1:.5},{y1:.5},{size:.5},{x2:.5},{y2:.5},1")
            }
            _ => writeln!(
                file,
                "[[curve]]\ncontrol = [[{x0:.5}, {y0:.5}], {{ point = [{x1:.5}, {y1:.5}], weight = {size:.5} }}, [{x2:.5}, {y2:.5}]]\nshow = [\"curve\"]"
            ),
        }?;
    }
    write!(file, "{end}")?;
    file.flush()
}

/// Prints the seconds and, where the system tells, the peak memory in megabytes.
fn open_and_draw(path: &Path) {
    let started = Instant::now();
    let scene = Scene::import(path).unwrap();
    Renderer::new(Backend::Cpu).unwrap().render(&scene, &Options::new(1920, 1080)).unwrap();
    let seconds = started.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
    assert_eq!(scene.arcs().count(), SIDE * SIDE);
    println!("{seconds} {}", peak.map_or(f64::NAN, |size| size.parse::<f64>().unwrap() * 1024e-6));
}

/// The numbers that a program prints, if it runs.
fn figures(command: &mut Command) -> Option<Vec<f64>> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout)
        .ok()?
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    timing::Summary::of(values.collect()).median
}

fn main() {
    if let Some(path) = std::env::var_os(DRAWING) {
        return open_and_draw(path.as_ref());
    }
    for format in ["csv", "svg", "dxf", "toml"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("drawing.{format}"));
        write_drawing(format, &path).unwrap();
        let (mut runs, mut ratios) = (Vec::new(), Vec::new());
        for _ in 0..RUNS {
            let run = figures(Command::new(std::env::current_exe().unwrap()).env(DRAWING, &path))
                .expect("the drawing opens");
            if format == "csv"
                && let Some(numpy) =
                    figures(Command::new("python3").args(["-c", LOADTXT]).arg(&path))
            {
                ratios.push(run[0] / numpy[0]);
            }
            runs.push(run);
        }
        let [seconds, megabytes] = [0, 1].map(|figure| median(runs.iter().map(|run| run[figure])));
        println!(
            "{format}: a million arcs opened and drawn in {seconds:.2} s and {megabytes:.0} MB"
        );
        if !ratios.is_empty() {
            println!("     {:.2} times the time of numpy's loadtxt", median(ratios.into_iter()));
        } else if format == "csv" {
            println!("     python3 with numpy was not found, so there is no comparison");
        }
    }
}
