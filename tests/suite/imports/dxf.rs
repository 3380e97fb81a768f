use std::f64::consts::{FRAC_1_SQRT_2 as R, TAU};

use massic::Xy;

use super::*;
use crate::exports::python;

/// A file from codes and values that are separated by spaces.
pub fn dxf(blocks: &str, entities: &str) -> String {
    let words = format!(
        "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn entities(words: &str) -> Scene {
    import("a.dxf", dxf("", words))
}

#[test]
fn arcs_turn_the_right_way() {
    let one = |words: &str| arcs(&entities(words)).remove(0);
    let quarter = "0 ARC 10 3 20 1 40 1 50 0 51 90";
    assert_passes(&one(quarter), [[4.0, 1.0], [3.0 + R, 1.0 + R], [3.0, 2.0]]);
    assert_passes(
        &one(&format!("{quarter} 210 0 220 0 230 -1")),
        [[-4.0, 1.0], [-3.0 - R, 1.0 + R], [-3.0, 2.0]],
    );
    assert_passes(&one("0 ARC 40 1 50 315 51 45"), [[R, -R], [1.0, 0.0], [R, R]]);
    assert_passes(
        &one("0 LWPOLYLINE 10 0 20 0 42 -0.5 10 4 20 0"),
        [[0.0, 0.0], [2.0, 1.0], [4.0, 0.0]],
    );
    assert_close(one("0 ARC 40 1 50 0 51 90.00001").length(1e-13), 90.00001f64.to_radians(), 1e-12);
    let half = format!("0 ELLIPSE 10 1 20 0 11 0 21 2 40 0.5 41 0 42 {} 230 -1", TAU / 2.0);
    assert_passes(&one(&half), [[1.0, 2.0], [2.0, 0.0], [1.0, -2.0]]);
}

#[test]
fn an_unknown_entity_is_named_as_written() {
    let scene = entities("0 CIRCLE 40 1 0 `CIRCLE` 40 2");
    assert_eq!(arcs(&scene).len(), 1);
    assert_warned(&scene, "skipped 1 × `CIRCLE`");
}

#[test]
fn an_ellipse_of_a_full_turn_from_any_start_is_whole() {
    for end in [(3.01 + TAU).to_string(), "9.293185".into(), "9.2931853071796".into()] {
        let curves = info(entities(&format!("0 ELLIPSE 11 3 21 4 40 0.5 41 3.01 42 {end}")).text());
        assert_eq!((curves.len(), &curves[0]["whole"]), (1, &true.into()));
        assert_eq!(numbers(&curves[0]["semi_axes"]), [5.0, 2.5]);
    }
}

pub const CIRCLE_SPLINE: &str = "0 SPLINE 71 3 40 0 40 0 40 0 40 1 40 1 40 2 40 2 40 3 40 3 40 3 \
    10 200 20 99 41 1 10 201.732050807569 20 99 41 0.5 10 200.866025403784 20 100.5 41 1 10 200 20 102 41 0.5 \
    10 199.133974596216 20 100.5 41 1 10 198.267949192431 20 99 41 0.5 10 200 20 99 41 1";

#[test]
fn a_weighted_spline_that_is_a_circle_is_one() {
    let scene = entities(CIRCLE_SPLINE);
    assert_warned(&scene, "declares another degree");
    let curves = info(scene.text());
    assert_eq!(curves.len(), 3);
    for curve in curves {
        assert_eq!(curve["kind"], "circle");
        assert_near(numbers(&curve["center"]).as_chunks::<2>().0[0], [200.0, 100.0], 1e-11);
    }
}

/// Writes a drawing as text and in binary, and prints points all along what it holds.
const BY_EZDXF: &str = r#"
import ezdxf, json
from ezdxf import path
doc = ezdxf.new("R2000")
inner, outer, space = doc.blocks.new("Inner", base_point=(1, 2)), doc.blocks.new("outer"), doc.modelspace()
inner.add_arc((2, 3), 1.5, 200, 30)
inner.add_lwpolyline([(0, 0, 0.4), (2, 0, -1.7), (2, 1, 0)], format="xyb", close=True)
outer.add_blockref("INNER", (4, 0), dxfattribs=dict(rotation=30, xscale=-2, yscale=2)).grid((2, 3), (5, 7))
outer.add_ellipse((0, 9), (2, 1), 0.4, 5, 2, dxfattribs=dict(extrusion=(0, 0, -1)))
space.add_blockref("outer", (10, 5), dxfattribs=dict(rotation=-70, extrusion=(0, 0, -1)))
space.add_circle((1, 2, 3), 2, dxfattribs=dict(extrusion=(0.3, -0.4, 0.8)))
space.add_polyline2d([(0, -5, 1), (3, -6, 0), (5, -5, 0)], format="xyb")
space.add_rational_spline([(0, 0), (1, 3), (4, 4), (6, 1), (8, 5), (9, 0)], [1, 2, 0.5, 3, 1, 2], 3, [0, 0, 0, 0, 1, 3.5, 4, 4, 4, 4])
space.add_text("words")
doc.saveas("text.dxf")
doc.saveas("binary.dxf", fmt="bin")
def points(entities):
    for e in entities:
        if e.dxftype() == "INSERT":
            for copy in (e.multi_insert() if e.mcount > 1 else [e]):
                yield from points(copy.virtual_entities())
        elif "POLYLINE" in e.dxftype():
            yield from points(e.virtual_entities())
        elif e.dxftype() == "LINE":
            yield from (e.dxf.start, e.dxf.end)
        elif e.dxftype() != "TEXT":
            yield from e.flattening(0.01)
print(json.dumps([[p.x, p.y] for p in points(space)]))
"#;

#[test]
fn blocks_arrays_and_splines_lie_where_ezdxf_puts_them() {
    let folder = Folder::new();
    let expected = pairs(&python(&folder, BY_EZDXF));
    let [text, binary] =
        ["text.dxf", "binary.dxf"].map(|name| Scene::import(folder.path(name)).unwrap());
    assert_eq!(text.text(), binary.text());
    assert_warned(&text, "skipped 1 × TEXT");
    assert_warned(&text, "projected 1 × tilted CIRCLE");
    let mut found = arcs(&text);
    assert_eq!(found.len(), 6 * 4 + 1 + 1 + 2 + 3);
    found.push(found[25].complement());
    let distance = |arc: &Curve, point: &Xy| arc.nearest(*point).unwrap().distance;
    assert!(expected.iter().all(|point| found.iter().any(|arc| distance(arc, point) < 1e-9)));
    let is_drawn = |point: Xy| expected.iter().any(|other| other.distance(&point) < 1e-9);
    assert!(found[..29].iter().all(|arc| is_drawn(arc.at(0.0).projection())));
}

#[test]
fn colours_come_from_entities_layers_and_blocks() {
    let tables =
        "0\nSECTION\n2\nTABLES\n0\nLAYER\n2\nWalls\n62\n5\n0\nLAYER\n2\noff\n62\n-1\n0\nENDSEC\n";
    let block = "0 BLOCK 2 b 0 CIRCLE 40 1 62 0 0 CIRCLE 40 2 8 0 0 ENDBLK";
    let file = dxf(
        block,
        "0 INSERT 2 B 8 WALLS 62 30 0 CIRCLE 40 3 420 1193046 0 CIRCLE 40 4 8 off 0 CIRCLE 40 0",
    );
    let scene = import("a.dxf", format!("{tables}{file}"));
    let colors: Vec<_> =
        scene.text().lines().filter_map(|line| line.strip_prefix("color = ")).collect();
    assert_eq!(colors, ["\"#ff7f00\"", "\"#0000ff\"", "\"#123456\""]);
    assert_warned(&scene, "hidden curve");
    assert_warned(&scene, "CIRCLE of zero radius");
}

#[test]
fn loops_huge_arrays_and_cut_files_are_refused() {
    let looping = "0 BLOCK 2 a 0 INSERT 2 b 0 ENDBLK 0 BLOCK 2 b 0 INSERT 2 a 0 ENDBLK";
    assert_refused("a.dxf", dxf(looping, "0 INSERT 2 a"), "refers to itself");
    let array = "0 INSERT 2 a 70 32767 71 32767";
    assert_refused("a.dxf", dxf("0 BLOCK 2 a 0 CIRCLE 40 1 0 ENDBLK", array), "1,000,000");
    assert!(arcs(&import("a.dxf", dxf("0 BLOCK 2 a 0 ENDBLK", array))).is_empty());
    let chain: String =
        (0..70).map(|i| format!("0 BLOCK 2 b{i} 0 INSERT 2 b{} 0 ENDBLK ", i + 1)).collect();
    assert_refused("a.dxf", dxf(&chain, "0 INSERT 2 b0"), "limit of 64");
    let file = dxf("", CIRCLE_SPLINE);
    (0..file.len() - 2)
        .step_by(7)
        .for_each(|end| drop(assert_refused("a.dxf", &file[..end], "truncated")));
    assert_eq!(
        assert_refused("a.dxf", dxf("", "0 CIRCLE 40 1,5"), "needs a number").line(),
        Some(14)
    );
}
