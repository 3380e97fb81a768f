//! Solids on the CPU: a depth test on four samples a pixel, and then one colour for each triangle
//! that is left in a pixel.

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::drawing::space::solid::{Skin, Solid};
use crate::render::lighting::{SAMPLES, painted};

/// Corners lie on a grid this fine, as on a GPU. Then the sign of an edge's function is exact, and
/// no sample slips between two triangles.
const SUBPIXELS: f64 = 256.0;
const NOTHING: u32 = u32::MAX;

struct Triangle {
    skin: Skin,
    /// Pixels from the top left, and the inverse of the depth.
    corners: [DVec3; 3],
    vertices: [[f32; 6]; 3],
    cells: [Vec2; 3],
}

/// A solid's vertices, and where they are in the picture.
struct Projected<'a> {
    solid: &'a Solid,
    vertices: Vec<[f32; 6]>,
    corners: Vec<Option<DVec3>>,
}

/// A solid's position in the drawing, and a triangle's rows and columns in its mesh.
type Listed = (u16, [[u16; 2]; 3]);

/// The triangles of all solids, listed by the bands that they cross.
pub(super) struct Binned<'a> {
    solids: Vec<Projected<'a>>,
    bands: Vec<Vec<Listed>>,
}

/// Each sample's inverse depth, and its triangle's position in the band's list.
#[derive(Debug, Default)]
pub(super) struct Samples(Vec<([f32; 4], [u32; 4])>);

impl<'a> Binned<'a> {
    /// For the `size` pixels from the row `top` on, in bands of `rows`.
    pub fn new(solids: &'a [Solid], top: u32, size: [usize; 2], rows: usize) -> Self {
        let project = |solid: &'a Solid| -> Projected<'a> {
            let (vertices, middle) =
                (solid.mesh.vertices::<f32>(), Vec2::from(solid.skin.middle).as_dvec2());
            let corner = |vertex: &[f32; 6]| -> Option<DVec3> {
                let seen: DVec3 = solid.skin.project(Vec3::from_slice(vertex))?;
                let pixel: DVec2 = middle + DVec2::new(seen.x, -seen.y - f64::from(top));
                Some(((pixel * SUBPIXELS).round() / SUBPIXELS).extend(seen.z))
            };
            Projected { solid, corners: vertices.iter().map(corner).collect(), vertices }
        };
        let mut binned: Self = Self {
            solids: solids.iter().map(project).collect(),
            bands: vec![Vec::new(); size[1].div_ceil(rows)],
        };
        for (index, Projected { solid, corners, .. }) in binned.solids.iter().enumerate() {
            for places in solid.mesh.triangles() {
                let [Some(a), Some(b), Some(c)] =
                    places.map(|place| corners[solid.mesh.index(place)])
                else {
                    continue;
                };
                let (low, high): (DVec3, DVec3) = (a.min(b).min(c), a.max(b).max(c));
                if high.x > 0.0 && high.y > 0.0 && low.x < size[0] as f64 {
                    for band in binned
                        .bands
                        .iter_mut()
                        .take(high.y as usize / rows + 1)
                        .skip(low.y as usize / rows)
                    {
                        band.push((
                            index as u16,
                            places.map(|place| place.map(|part| part as u16)),
                        ));
                    }
                }
            }
        }
        binned
    }

    #[inline(always)]
    fn triangle(&self, (index, places): Listed) -> Triangle {
        let Projected { solid, vertices, corners } = &self.solids[usize::from(index)];
        let indices: [usize; 3] = places.map(|place| solid.mesh.index(place.map(usize::from)));
        Triangle {
            skin: solid.skin,
            corners: indices.map(|index| corners[index].unwrap_or_default()),
            vertices: indices.map(|index| vertices[index]),
            cells: places.map(|place| Vec2::from(place.map(f32::from)) * solid.skin.cells_per_step),
        }
    }

    /// Draws a band, whose first row is `top` rows below the first band's and is the picture's `row`.
    #[inline(always)]
    pub fn paint(
        &self,
        band: usize,
        [top, row]: [usize; 2],
        width: usize,
        background: u32,
        samples: &mut Samples,
        pixels: &mut [u32],
    ) {
        samples.0.clear();
        samples.0.resize(pixels.len(), ([0.0; 4], [NOTHING; 4]));
        let size: DVec2 = DVec2::new(width as f64, (pixels.len() / width) as f64);
        for (number, &listed) in (0..).zip(&self.bands[band]) {
            self.triangle(listed).raster(number, top as f64, size, &mut samples.0);
        }
        let mut last: Option<(u32, Triangle)> = None;
        for (index, (pixel, (_, numbers))) in pixels.iter_mut().zip(&samples.0).enumerate() {
            if *numbers == [NOTHING; 4] {
                *pixel = background;
                continue;
            }
            let (x, y): (f64, usize) = ((index % width) as f64, index / width);
            let mut sum: glam::Vec4 = glam::Vec4::ZERO;
            for (first, &number) in numbers
                .iter()
                .enumerate()
                .filter(|(first, number)| !numbers[..*first].contains(number))
            {
                let count: usize = numbers.iter().filter(|&&other| other == number).count();
                sum += count as f32
                    * if number == NOTHING {
                        background.to_ne_bytes().map(f32::from).into()
                    } else {
                        last.take_if(|(known, _)| *known != number);
                        let (_, triangle) = last.get_or_insert_with(|| {
                            (number, self.triangle(self.bands[band][number as usize]))
                        });
                        let inside: DVec2 =
                            if count == 4 { DVec2::splat(0.5) } else { SAMPLES[first].into() };
                        triangle
                            .color(DVec2::new(x, (top + y) as f64), inside, (row + y) as f32)
                            .extend(1.0)
                            * 255.0
                    };
            }
            *pixel = u32::from_ne_bytes((sum / 4.0 + 0.5).to_array().map(|part| part as u8));
        }
    }
}

impl Triangle {
    /// The three edges' functions at a point, which are not negative inside, and their changes over
    /// a pixel to the right and one down.
    #[inline(always)]
    fn edges(&self, at: DVec2) -> [DVec3; 3] {
        let [a, b, c]: [DVec2; 3] = self.corners.map(|corner| corner.truncate() - at);
        let values: DVec3 = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let changes = [
            DVec3::new(b.y - c.y, c.y - a.y, a.y - b.y),
            DVec3::new(c.x - b.x, a.x - c.x, b.x - a.x),
        ];
        [values, changes[0], changes[1]].map(|part| part * values.element_sum().signum())
    }

    #[inline(always)]
    fn inverse_depths(&self) -> DVec3 {
        self.corners.map(|corner| corner.z).into()
    }

    #[inline(always)]
    fn raster(&self, number: u32, top: f64, size: DVec2, samples: &mut [([f32; 4], [u32; 4])]) {
        let [a, b, c]: [DVec2; 3] = self.corners.map(|corner| corner.truncate() - DVec2::Y * top);
        let (low, high) =
            (a.min(b).min(c).floor().max(DVec2::ZERO), a.max(b).max(c).ceil().min(size));
        let [start, right, down]: [DVec3; 3] = self.edges(low + DVec2::Y * top);
        let depths: DVec3 = self.inverse_depths() / start.element_sum();
        if !depths.is_finite() || low.cmpge(high).any() {
            return;
        }
        let offsets: [DVec3; 4] =
            SAMPLES.map(|sample| right * f64::from(sample.x) + down * f64::from(sample.y));
        let offsets: [[f64; 4]; 3] = [0, 1, 2].map(|edge| offsets.map(|offset| offset[edge]));
        let places: Option<[Vec3; 3]> = self
            .skin
            .has_box()
            .then(|| self.vertices.map(|vertex| self.skin.in_box(Vec3::from_slice(&vertex))));
        for y in low.y as usize..high.y as usize {
            let mut values: DVec3 = start + down * (y as f64 - low.y);
            for (nearest, numbers) in
                &mut samples[y * size.x as usize..][low.x as usize..high.x as usize]
            {
                for sample in 0..4 {
                    let at: DVec3 = values
                        + DVec3::new(offsets[0][sample], offsets[1][sample], offsets[2][sample]);
                    let depth: f32 = at.dot(depths) as f32;
                    let mut is_seen: bool =
                        (at.x >= 0.0) & (at.y >= 0.0) & (at.z >= 0.0) & (depth > nearest[sample]);
                    if let Some(places) = places {
                        let shares: Vec3 = (at * depths).as_vec3() / depth;
                        is_seen &=
                            (places[0] * shares.x + places[1] * shares.y + places[2] * shares.z)
                                .abs()
                                .max_element()
                                <= 1.0;
                    }
                    nearest[sample] = if is_seen { depth } else { nearest[sample] };
                    numbers[sample] = if is_seen { number } else { numbers[sample] };
                }
                values += right;
            }
        }
    }

    /// The colour in the pixel at `corner`, which is in the picture's `row`, with the normal from `inside` it.
    #[inline(always)]
    fn color(&self, corner: DVec2, inside: DVec2, row: f32) -> Vec3 {
        let [start, right, down]: [Vec3; 3] =
            self.edges(corner).map(|part| (part * self.inverse_depths()).as_vec3());
        let shares = |x: f32, y: f32| -> Vec3 {
            let weights: Vec3 = start + right * x + down * y;
            weights / weights.element_sum()
        };
        // From the first corner, so that the differences keep their digits.
        let cell = |at: Vec3| {
            (self.cells[1] - self.cells[0]) * at.y + (self.cells[2] - self.cells[0]) * at.z
        };
        let middle: Vec2 = cell(shares(0.5, 0.5));
        let [across, below]: [Vec2; 2] =
            [cell(shares(1.5, 0.5)) - middle, cell(shares(0.5, 1.5)) - middle];
        let at: Vec3 = shares(inside.x as f32, inside.y as f32);
        let normal: Vec3 =
            (0..3).map(|index| Vec3::from_slice(&self.vertices[index][3..]) * at[index]).sum();
        let sight: Vec2 = (Vec2::new(corner.x as f32, row) + 0.5 - Vec2::from(self.skin.middle))
            / self.skin.focal;
        let per_pixel: Vec2 = (across * across + below * below).map(f32::sqrt);
        painted(
            &self.skin,
            Vec3::new(sight.x, -sight.y, -1.0),
            normal,
            self.cells[0] + middle,
            per_pixel,
        )
    }
}
