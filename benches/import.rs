//! What opening a drawing costs as it grows. Each is opened in a process of its own, for its memory.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use massic::Scene;

const SIZES: [usize; 2] = [10_000, 100_000];

fn drawing(format: &str, arcs: usize) -> String {
    let arc = |index: usize| -> String {
        let (x, y, size) = (index % 317 * 10, index / 317 * 10, 3.0 + (index % 89) as f64 / 50.0);
        match format {
            "svg" => format!("<path d=\"M{x} {y}a{size} 4 0 0 1 5 3\"/>\n"),
            "dxf" => {
                format!("0\nARC\n10\n{x}\n20\n{y}\n40\n{size}\n50\n{}\n51\n290.5\n", index % 199)
            }
            _ => format!("{x},{y},1,{x},{},{size},{},{y},1\n", y + 5, x + 5),
        }
    };
    let [start, end] = match format {
        "svg" => ["<svg>\n", "</svg>\n"],
        "dxf" => ["0\nSECTION\n2\nENTITIES\n", "0\nENDSEC\n0\nEOF\n"],
        _ => ["x0,y0,w0,x1,y1,w1,x2,y2,w2\n", ""],
    };
    [start, &(0..arcs).map(arc).collect::<String>(), end].concat()
}

/// Prints the seconds and, where the system tells, the peak memory in megabytes.
fn open(path: &Path) {
    let started = Instant::now();
    let scene = Scene::import(path).unwrap();
    let seconds = started.elapsed().as_secs_f64();
    assert!(SIZES.contains(&scene.arcs().count()));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
    println!("{seconds} {}", peak.map_or(f64::NAN, |size| size.parse::<f64>().unwrap() / 1024.0));
}

fn main() {
    if let Some(path) = std::env::var_os("MASSIC_BENCH_DRAWING") {
        return open(path.as_ref());
    }
    let folder = tempfile::tempdir().unwrap();
    for format in ["svg", "dxf", "csv"] {
        let [small, large]: [Vec<f64>; 2] = SIZES.map(|arcs| {
            let path = folder.path().join(format!("drawing.{format}"));
            std::fs::write(&path, drawing(format, arcs)).unwrap();
            let mut child = Command::new(std::env::current_exe().unwrap());
            let output = child.env("MASSIC_BENCH_DRAWING", path).output().unwrap().stdout;
            String::from_utf8(output).unwrap().split_whitespace().flat_map(str::parse).collect()
        });
        println!(
            "{format}: 100,000 arcs in {:.2} s and {:.0} MB: {:.1} and {:.1} times those of 10,000",
            large[0],
            large[1],
            large[0] / small[0],
            large[1] / small[1]
        );
    }
}
