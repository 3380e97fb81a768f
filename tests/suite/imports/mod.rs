//! Other programs' files, against closed forms and against how others read them.

mod damage;
mod dxf;
mod svg;
mod tables;

use std::io::Write;

use massic::{Conic, Curve, Kind, Scene, SceneError};

use crate::support::*;

pub fn try_import(name: &str, bytes: impl AsRef<[u8]>) -> Result<Scene, SceneError> {
    let folder = Folder::new();
    std::fs::write(folder.path(name), bytes).unwrap();
    Scene::import(folder.path(name))
}

#[track_caller]
pub fn import(name: &str, bytes: impl AsRef<[u8]>) -> Scene {
    try_import(name, bytes).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) -> SceneError {
    let error = try_import(name, bytes).expect_err(cause);
    assert!(error.cause().contains(cause) && error.file().ends_with(name), "{error}");
    error
}

#[track_caller]
fn assert_warned(scene: &Scene, words: &str) {
    assert!(scene.warnings().iter().any(|text| text.contains(words)), "{:?}", scene.warnings());
}

pub fn arcs(scene: &Scene) -> Vec<Curve> {
    scene.arcs().map(|(_, arc)| arc).collect()
}

/// The arc runs from the first point to the last, with its shoulder at the second.
#[track_caller]
fn assert_passes(arc: &Curve, points: [[f64; 2]; 3]) {
    let standard = Conic::try_from(arc.clone()).ok().and_then(|conic| conic.standard());
    let arc = standard.map_or(arc.clone(), Curve::from);
    for (t, point) in [0.0, 0.5, 1.0].into_iter().zip(points) {
        assert_near(arc.at(t).projection(), point, 1e-11);
    }
}

fn ggb(construction: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("geogebra.xml", zip::write::SimpleFileOptions::default()).unwrap();
    write!(archive, "<geogebra><construction>{construction}</construction></geogebra>").unwrap();
    archive.finish().unwrap().into_inner()
}

fn ggb_conic(kind: &str, label: &str, [a0, a1, a2, a3, a4, a5]: [f64; 6]) -> String {
    format!(
        r#"<element type="{kind}" label="{label}"><objColor r="255" g="0" b="0"/>
        <matrix A0="{a0}" A1="{a1}" A2="{a2}" A3="{a3}" A4="{a4}" A5="{a5}"/></element>"#
    )
}

fn ggb_arc(command: &str, inputs: &[&str], matrix: [f64; 6]) -> String {
    let inputs: String =
        inputs.iter().enumerate().map(|(i, name)| format!(" a{i}=\"{name}\"")).collect();
    format!(
        r#"<element type="point" label="A"><coords x="4" y="0" z="2"/></element>
        <command name="{command}"><input{inputs}/><output a0="c"/></command>{}"#,
        ggb_conic("conicpart", "c", matrix)
    )
}

#[test]
fn geogebra_matrices_are_the_same_conics() {
    let garnier = ggb_conic("conic", "e", [361.0, 576.0, -167.0, -328.0, -1087.0, 1144.0]);
    // Singular only up to rounding.
    let parabola = ggb_conic("conic", "p", [0.09, 0.48999999999999994, 1.0, 0.21, -1.3, 3.5]);
    let undefined = ggb_conic("conic", "u", [f64::NAN; 6]);
    let scene =
        import("a.GGB", ggb(&format!("{garnier}{parabola}{undefined}<element type=\"line\"/>")));
    let curves = info(scene.text());
    assert_eq!(numbers(&curves[0]["equation"]), [361.0, -656.0, 576.0, -2174.0, 2288.0, -167.0]);
    assert_eq!([&curves[0]["name"], &curves[1]["kind"]], ["e", "parabola"]);
    assert!(scene.text().contains("#ff0000"));
    assert_warned(&scene, "skipped 1 × line");
    assert_warned(&scene, "skipped 1 × undefined conic");
}

#[test]
fn geogebra_arcs_take_their_ends_from_their_commands() {
    let (circle, ellipse, r) =
        ([1.0, 1.0, -4.0, 0.0, 0.0, 0.0], [1.0, 4.0, -4.0, 0.0, 0.0, 0.0], 2f64.sqrt());
    for (command, inputs, matrix, points) in [
        ("Semicircle", &["A", "(-2, 0)"][..], circle, [[2.0, 0.0], [0.0, -2.0], [-2.0, 0.0]]),
        ("CircleArc", &["(0, 0)", "A", "(0, -7)"], circle, [[2.0, 0.0], [-r, r], [0.0, -2.0]]),
        (
            "CircumcircleArc",
            &["(0, 2)", "(-2, 0)", "A"],
            circle,
            [[0.0, 2.0], [-r, -r], [2.0, 0.0]],
        ),
        ("Arc", &["k", "A", "(0, 1)"], ellipse, [[2.0, 0.0], [r, r / 2.0], [0.0, 1.0]]),
        ("Sector", &["k", "90°", "pi"], ellipse, [[0.0, 1.0], [-r, r / 2.0], [-2.0, 0.0]]),
    ] {
        let found = arcs(&import("a.ggb", ggb(&ggb_arc(command, inputs, matrix))));
        assert_passes(&found[0], points);
        assert_eq!(found.len(), if command == "Sector" { 3 } else { 1 });
    }
    assert_warned(&import("a.ggb", ggb(&ggb_arc("Mirror", &["d", "A"], circle))), "`Mirror`");
}

#[test]
fn archives_that_are_cut_or_swell_are_refused() {
    let archive = ggb("");
    assert_refused("a.ggb", &archive[..archive.len() - 30], "truncated");
    let mut swollen = archive.clone();
    let directory = swollen.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    swollen[directory + 24..][..4].copy_from_slice(&(300u32 << 20).to_le_bytes());
    assert_refused("a.ggb", swollen, "256 MiB");
}

#[test]
fn the_command_writes_a_scene_with_the_same_curves_and_spares_the_drawing() {
    let folder = Folder::new();
    let drawing =
        r#"<svg><title>a "b" \ c</title><circle id="c" r="2"/><text>x</text><text/></svg>"#;
    std::fs::write(folder.path("IN.SVG"), drawing).unwrap();
    assert_eq!(
        folder.failure("import IN.SVG -o out.toml", 0),
        "warning: IN.SVG:1: skipped 2 × <text>\n"
    );
    assert_eq!(folder.stdout("info out.toml --json"), folder.stdout("info IN.SVG --json"));
    assert_eq!(Scene::open(folder.path("out.toml")).unwrap().title(), r#"a "b" \ c"#);
    assert_eq!(folder.rows("points IN.SVG --depth 1")[1], [0.0, 2.0, 1.0]);
    assert!(folder.stdout("import IN.SVG --depth 2").contains("\"vertices\""));
    assert!(folder.failure("render IN.SVG -o IN.SVG", 1).contains("being read"));
    assert!(folder.failure("import IN.SVG -o other.svg", 1).contains(".toml"));
    assert!(folder.failure("import out.toml -o again.toml", 1).contains(".ggb"));
    assert_eq!(std::fs::read_to_string(folder.path("IN.SVG")).unwrap(), drawing);
    assert_eq!(
        Conic::try_from(arcs(&import("a.svg", drawing)).remove(0)).unwrap().kind(),
        Kind::Circle
    );
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.stdout(&format!("completions {shell}")).contains("list-adapters"));
    }
}
