//! Times whole frames, from the scene to the pixels in memory, with the view moving.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::ellipses::{self, Ellipse, SIZE, STROKE_WIDTH};
use super::timing::{Summary, interleave};
use super::{Engine, Harness, Job, Measurement};
use crate::{Backend, Options, Picture, Renderer, Scene};

/// The reference's edges are plain ramps, and errors add up where lines cross. A missing or
/// misplaced line is wrong by far more.
const ALLOWED_ERROR: f64 = 0.25;

/// The scenes, as a name, a number of ellipses (none for "deep") and whether levels are skipped.
pub(super) type FrameCase = (&'static str, Option<usize>, bool);

pub(super) const FRAME_CASES: [FrameCase; 5] = [
    ("deep", None, true),
    ("deep-all-levels", None, false),
    ("many", Some(1000), true),
    ("many-100", Some(100), true),
    ("many-10000", Some(10_000), true),
];

pub(super) fn measure(
    harness: &Harness,
    (name, count, skips_invisible): FrameCase,
) -> Result<Vec<Measurement>> {
    let ellipses = count.map_or(vec![ellipses::DEEP], ellipses::many);
    let scene = Scene::parse(name, &ellipses::scene_text(&ellipses, count.is_none()))?;
    let options = Options { skips_invisible, ..Options::new(SIZE[0], SIZE[1]) };
    let seen = |frame: u32| {
        let [x, y] = ellipses::view_center(frame).map(|part| part.to_string());
        scene.looking_at([&x, &y], &SIZE[1].to_string())
    };
    let (engines, expected, mut picture) = (
        harness.engines(),
        reference(&ellipses.repeat(if count.is_some() { 1 } else { 2 })),
        Picture::default(),
    );
    let (mut renderers, mut errors): (Vec<Renderer>, Vec<f64>) = Default::default();
    for &engine in &engines {
        let gpu = harness.gpu.as_ref().filter(|_| engine == Engine::Gpu);
        let renderer = renderers.push_mut(
            gpu.map_or_else(|| Renderer::new(Backend::Cpu), |gpu| Ok(Renderer::on_gpu(gpu)))?,
        );
        renderer.render_into(&seen(0)?, &options, &mut picture)?;
        let difference = |(pixel, exact): (&[u8; 4], &DVec3)| {
            (DVec3::from([0, 1, 2].map(|part| f64::from(pixel[part]))) - *exact).abs().max_element()
        };
        let error =
            picture.rgba().as_chunks().0.iter().zip(&expected).map(difference).fold(0.0, f64::max)
                / 255.0;
        ensure!(
            error <= ALLOWED_ERROR,
            "the frame {name} on {} is wrong by {error:.2}",
            engine.title()
        );
        errors.push(error);
    }
    let points =
        renderers[0].display_list(&seen(0)?, &options)?.content.strokes.point_count() as usize;
    let mut frame = 0;
    let times = interleave(engines.len(), harness.rounds(22), |index, repeats| {
        harness.on(engines[index], || -> Result<Duration> {
            let started = Instant::now();
            for _ in 0..repeats {
                frame += 1;
                renderers[index].render_into(&seen(frame)?, &options, &mut picture)?;
            }
            Ok(started.elapsed())
        })
    })?;
    let measurement = |((engine, time), max_error): ((Engine, Summary), f64)| Measurement {
        job: Job::Frame,
        shape: name,
        engine,
        precision: "f32",
        points,
        bytes: 4 * expected.len(),
        time,
        gpu: None,
        max_error,
    };
    Ok(engines.into_iter().zip(times).zip(errors).map(measurement).collect())
}

/// The picture from each pixel's distance to each ellipse, with no subdivision.
fn reference(ellipses: &[Ellipse]) -> Vec<DVec3> {
    let (width, half) = (SIZE[0] as usize, glam::UVec2::from(SIZE).as_dvec2() / 2.0);
    let turns: Vec<DVec2> =
        ellipses.iter().map(|ellipse| DVec2::from_angle(-ellipse.angle)).collect();
    let mut pixels = vec![DVec3::splat(255.0); width * SIZE[1] as usize];
    pixels.par_chunks_mut(width).enumerate().for_each(|(row, pixels)| {
        for (ellipse, turn) in ellipses.iter().zip(&turns) {
            let (radii, mut column): (DVec2, usize) = (ellipse.radii.into(), 0);
            while column < width {
                let point = DVec2::new(column as f64 + 0.5 - half.x, half.y - row as f64 - 0.5);
                let local: DVec2 = turn.rotate(point - DVec2::from(ellipse.center));
                // A lower bound on the distance tells how many pixels can be passed over.
                let clearance =
                    ((local / radii).length() - 1.0).abs() * radii.min_element() - STROKE_WIDTH;
                if clearance < 0.0 {
                    let share =
                        (STROKE_WIDTH / 2.0 + 0.5 - distance(local.abs(), radii)).clamp(0.0, 1.0);
                    pixels[column] =
                        pixels[column].lerp(ellipse.color.map(f64::from).into(), share);
                }
                column += (clearance as usize).max(1);
            }
        }
    });
    pixels
}

/// From a point of the first quadrant to an upright ellipse: each step moves to the nearest point
/// of the osculating circle.
fn distance(point: DVec2, radii: DVec2) -> f64 {
    let evolute = DVec2::new(1.0, -1.0) * (radii.x.powi(2) - radii.y.powi(2)) / radii;
    let step = |unit: DVec2, _| -> DVec2 {
        let center = evolute * unit * unit * unit;
        let nearest =
            center + (point - center).normalize_or_zero() * (radii * unit).distance(center);
        (nearest / radii).clamp(DVec2::ZERO, DVec2::ONE).normalize_or(unit)
    };
    point.distance(radii * (0..4).fold((point / radii).normalize_or(DVec2::X), step))
}
