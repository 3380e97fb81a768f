//! Ruler and compass against the algebra.

use massic::{Compass, Conic, Kind, Scheme};

use crate::properties::conics;
use crate::support::*;

fn special_conics() -> Vec<Conic> {
    let isosceles = |weight: f64| conic([[-2.0, 0.0], [0.0, 1.0], [2.0, 0.0]], [1.0, weight, 1.0]);
    let circle = Conic::ellipse([1.0, 2.0], [3.0, 3.0], 0.0).unwrap();
    vec![isosceles(0.3), isosceles(0.95), isosceles(1.0), isosceles(2.0), isosceles(-0.5), circle]
}

#[test]
fn the_symmedian_finds_the_elements() {
    for conic in conics(6).map(|(conic, _)| conic).chain(special_conics()) {
        let (built, known) = (conic.construct_elements().unwrap(), conic.elements().unwrap());
        assert_same_points(&built.foci, &known.foci, 1e-5);
        assert_same_points(&built.vertices, &known.vertices[..known.vertices.len().min(2)], 1e-5);
        if known.kind == Kind::Parabola {
            let line = known.directrices[0];
            assert_line(&built.directrix.unwrap(), [line.a, line.b, line.c], 1e-6);
        } else {
            assert_near(built.center.unwrap(), known.center.unwrap(), 1e-6);
            assert_close(built.major_axis.unwrap(), 2.0 * known.semi_axes.unwrap()[0], 1e-5);
        }
        assert!(
            built.steps.len() >= 6 && built.steps.iter().all(|step| step.caption.ends_with('.'))
        );
    }
}

#[test]
fn the_compass_gives_the_affine_schemes_points() {
    let mut compared = 0;
    for conic in conics(7).map(|(conic, _)| conic).chain(special_conics()) {
        let (compass, mut node) = (Compass::new(&conic).unwrap(), conic);
        for level in 0..4 {
            let expected = Scheme::Affine.children(&node);
            assert_eq!(compass.split(&node).is_some(), !compass.steps(&node).is_empty());
            for (half, expected) in compass.split(&node).iter().flatten().zip(&expected) {
                for (found, expected) in half.controls().iter().zip(expected.controls()) {
                    assert_near(
                        found.projection(),
                        expected.projection(),
                        1e-4 * (1.0 + expected.projection().length()),
                    );
                }
                compared += 1;
            }
            node = expected[level % 2].clone().try_into().unwrap();
        }
    }
    assert!(compared > 1500, "{compared}");
}

#[test]
fn the_compass_scheme_prints_the_same_rows() {
    let rows = |scheme: &str, depth: u32| {
        let folder = Folder::with_scene(format!("[[curve]]\n{GARNIER}\nscheme = \"{scheme}\""));
        folder.rows(&format!("points scene.toml --depth {depth} --polygon tangents"))
    };
    assert_eq!(rows("compass", 5), rows("affine", 5));
    for (found, expected) in rows("compass", 13).iter().zip(rows("affine", 13)) {
        assert_near([found[0], found[1]], [expected[0], expected[1]], 1e-13);
    }
}

#[test]
fn each_step_adds_to_the_picture() {
    let mut renderer = massic::Renderer::new(massic::Backend::Cpu).unwrap();
    let mut inked = |step: u32| {
        let text = format!(
            "view = {{ center = [-6, 2], height = 22 }}\ncanvas.grid = false\n[[curve]]\n{GARNIER}\nshow = [\"construction\"]\nstep = {step}"
        );
        ink(&draw(&mut renderer, &text, [1200, 700])).iter().filter(|&&ink| ink > 0.05).count()
    };
    let counts: Vec<usize> = (0..=12).map(&mut inked).collect();
    assert_eq!((counts[0], counts[12]), (0, counts[11]));
    assert!(counts[..12].is_sorted_by(|a, b| a < b), "{counts:?}");
}
