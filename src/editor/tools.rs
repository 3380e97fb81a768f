//! What can be added to a scene: curves and pencils by clicking their points, and surfaces.

use glam::DVec2;

use super::handles::{Handles, Spot};
use super::rounding::{numeral, pair, rounded};
use crate::display::palette::Palette;
use crate::eval::group::Group;
use crate::geometry::{Arithmetic, Big, Line, MAX_DEGREE, Massic, Xy};
use crate::model::curve::{
    CircleDef, Control, CurveDef, CurveForm, EQUATION_VARIABLES, EllipseDef, LineDef,
    PARAMETER_VARIABLES, Pair, PolynomialDef, PseudoCircleDef, RationalDef,
};
use crate::model::expression::Scope;
use crate::model::patch::{CyclideDef, EllipsoidDef, PatchForm, SphereDef, TorusDef, Triple};
use crate::model::pencil::{Conditions, Members, PencilDef, TangentDef};
use crate::model::style::{Show, Style};
use crate::model::{Definition, Expr, Section};

/// A click within this many pixels of the last is a click on it.
const REPEAT_REACH: f64 = 8.0;
/// log₂ of what an angle, and the coefficients of a line's unit normal, are rounded to.
const ANGLE_BITS: f64 = -13.0;
const NORMAL_BITS: f64 = -20.0;
/// The depth that a new conic starts at, which shows what its subdivision is.
const FIRST_DEPTH: u32 = 2;
/// The weight of a new arc, which makes it part of an ellipse.
const FIRST_WEIGHT: f64 = 0.6;
/// The width of a pencil's member under the cursor, and the bits below a pixel that it is placed to.
const HOVERED_WIDTH: f64 = 2.4;
const HOVERED_BITS: f64 = 4.0;

#[derive(Debug)]
pub(crate) struct Tool {
    pub name: &'static str,
    pub section: Section,
    /// What to click, in order. An open-ended tool repeats its last.
    pub prompts: &'static [&'static str],
    pub is_open_ended: bool,
    make: fn(&Clicks<'_>) -> Definition,
}

const fn curve(
    name: &'static str,
    prompts: &'static [&'static str],
    make: fn(&Clicks<'_>) -> Definition,
) -> Tool {
    Tool { name, section: Section::Curve, prompts, is_open_ended: false, make }
}

const fn pencil(
    name: &'static str,
    prompts: &'static [&'static str],
    make: fn(&Clicks<'_>) -> Definition,
) -> Tool {
    Tool { section: Section::Pencil, ..curve(name, prompts, make) }
}

fn styled(form: CurveForm, style: Style) -> Definition {
    CurveDef { style, ..form.into() }.into()
}

fn plain(form: CurveForm) -> Definition {
    styled(form, Style::UNSET)
}

fn polynomial(text: &str, variables: &[char]) -> PolynomialDef {
    // The text is made of numerals, so it parses.
    PolynomialDef::Expression(
        Expr::parse(text, Scope { variables, ..Scope::CONSTANTS }).unwrap_or_default(),
    )
}

const POINT: &str = "a point of the conic";
const SHARED: &str = "a point of every member";

pub(crate) static TOOLS: [Tool; 17] = [
    curve("Conic arc by its triangle", &["the start", "the apex", "the end"], |c| {
        let apex = Control::weighted(c.pair(1), FIRST_WEIGHT.into());
        styled(
            CurveForm::of_controls([c.point(0), apex, c.point(2)]),
            Style::UNSET.depth(FIRST_DEPTH),
        )
    }),
    curve("Conic through five points", &[POINT; 5], |c| plain(CurveForm::Through(c.points(5)))),
    curve(
        "Conic by focus and directrix",
        &["the focus", "a point of the directrix", "another point of the directrix"],
        |c| {
            let show =
                [Show::Curve, Show::Given, Show::Directrices, Show::Asymptotes, Show::Labels];
            let form = CurveForm::Focus {
                focus: c.pair(0),
                directrix: c.line(1, 2),
                eccentricity: 1.0.into(),
            };
            styled(form, Style::UNSET.show(&show))
        },
    ),
    curve("Conic by its equation", &["about where it should be; then type the equation"], |c| {
        let [x, y] = c.rounded(&-c.0[0].world.clone());
        let equation = format!("(x + {x})^2 - 2(y + {y})^2 = 1").replace("+ -", "- ");
        plain(CurveForm::Equation(polynomial(&equation, EQUATION_VARIABLES)))
    }),
    curve("Ellipse", &["the centre", "the end of one axis", "how wide it is"], |c| {
        let (axis, other) = (c.vector(0, 1), c.vector(0, 2));
        let semi_axes = [c.number(&axis.length()), c.number(&axis.unit().cross(&other).abs())];
        let angle = Some(numeral(&axis.y.angle(&axis.x), ANGLE_BITS));
        plain(CurveForm::Ellipse(EllipseDef::Center {
            center: c.pair(0),
            semi_axes,
            angle,
            angles: None,
        }))
    }),
    curve("Circle", &["the centre", "a point of the circle"], |c| {
        let radius = c.number(&c.vector(0, 1).length());
        plain(CurveForm::Circle(CircleDef::Radius { center: c.pair(0), radius, angles: None }))
    }),
    curve(
        "Circular arc through three points",
        &["the start", "a point on the way", "the end"],
        |c| plain(CurveForm::Circle(CircleDef::Through(c.points(3)))),
    ),
    curve(
        "Half ellipse with a vector",
        &["the start", "the end", "the tip of the vector from the start"],
        |c| {
            styled(
                CurveForm::of_controls([c.point(0), c.direction(0, 2), c.point(1)]),
                Style::UNSET.depth(FIRST_DEPTH),
            )
        },
    ),
    curve(
        "Hyperbola by its asymptotes",
        &["the centre", "along one asymptote", "along the other"],
        |c| {
            let form = CurveForm::of_controls([c.direction(0, 1), c.point(0), c.direction(0, 2)]);
            CurveDef { is_whole: Some(true), style: Style::UNSET.depth(FIRST_DEPTH), ..form.into() }
                .into()
        },
    ),
    curve("Pseudo half circle", &["one end of the diameter", "the other end"], |c| {
        let form = [1.0, 0.0, 4.0].map(Expr::from);
        plain(CurveForm::PseudoCircle(PseudoCircleDef { form, from: c.pair(0), to: c.pair(1) }))
    }),
    curve("Curve by polynomials", &["where it starts; then type x, y and w"], |c| {
        let [x, y] = c.pair(0);
        let [x, y, w] =
            [format!("{x} + 9t - 21t^2 + 15t^3"), format!("{y} + 9t - 9t^2"), "1".into()]
                .map(|text| polynomial(&text, PARAMETER_VARIABLES));
        plain(CurveForm::Rational(RationalDef { x, y, w: Some(w) }))
    }),
    Tool {
        is_open_ended: true,
        ..curve(
            "Bézier curve of any degree",
            &["the first control", "the next control, or the last again to finish"],
            |c| {
                styled(
                    CurveForm::of_controls(c.points(c.0.len())),
                    Style::UNSET.show(&[Show::Curve, Show::Control, Show::Labels]),
                )
            },
        )
    },
    pencil("Pencil through four points", &[SHARED; 4], |c| {
        PencilDef::new(c.points(4), Conditions::FourPoints).into()
    }),
    pencil(
        "Bitangent pencil",
        &["one point of contact", "where the tangents meet", "the other point of contact"],
        |c| PencilDef::new(c.points(3), Conditions::Bitangent).into(),
    ),
    pencil(
        "Pencil of three points and a tangent",
        &["the point of contact", SHARED, SHARED, "along the tangent"],
        |c| {
            let tangent = TangentDef::Direction(c.rounded(&c.vector(0, 3)));
            PencilDef::new(c.points(3), Conditions::ThreePointsTangent { tangent }).into()
        },
    ),
    pencil(
        "Osculating pencil",
        &["the point of contact", SHARED, "the centre of curvature"],
        |c| {
            PencilDef::new(c.points(2), Conditions::Osculating { curvature_center: c.pair(2) })
                .into()
        },
    ),
    pencil(
        "Superosculating pencil",
        &["the point of contact", "the centre of curvature", "along the members' diameter"],
        |c| {
            // With A₁ at infinity on the tangent, its polar is the diameter.
            let points = vec![c.point(0), Control::Vector(c.rounded(&c.vector(0, 1).left()))];
            let polar = c.rounded(&c.vector(0, 2));
            PencilDef::new(
                points,
                Conditions::Superosculating { curvature_center: c.pair(1), polar },
            )
            .into()
        },
    ),
];

/// The surfaces that can be added, each after its title.
pub(crate) fn surfaces() -> [(&'static str, PatchForm); 5] {
    let triple = |numbers: [f64; 3]| -> Triple { numbers.map(Expr::from) };
    let center = || Some(triple([0.0; 3]));
    let row = |x: f64, [edge, middle]: [f64; 2]| {
        [[x, -2.0, edge], [x, 0.0, middle], [x, 2.0, edge]].map(|at| Control::point(triple(at)))
    };
    [
        (
            "Patch of a net",
            PatchForm::Net(vec![row(-2.0, [0.0, 1.0]), row(0.0, [1.0, 3.0]), row(2.0, [0.0, 1.0])]),
        ),
        ("Sphere", PatchForm::Sphere(SphereDef { radius: 2.0.into(), center: center() })),
        (
            "Ellipsoid",
            PatchForm::Ellipsoid(EllipsoidDef {
                semi_axes: triple([3.0, 2.0, 1.0]),
                center: center(),
            }),
        ),
        (
            "Torus",
            PatchForm::Torus(TorusDef { major: 3.0.into(), minor: 1.0.into(), center: center() }),
        ),
        (
            "Dupin cyclide",
            PatchForm::Cyclide(CyclideDef {
                a: 5.0.into(),
                c: 1.0.into(),
                mu: 2.0.into(),
                center: center(),
            }),
        ),
    ]
}

/// Clicked places, as the parts of a definition.
struct Clicks<'a>(&'a [Spot]);

impl Clicks<'_> {
    fn finest_bits(&self) -> f64 {
        self.0.iter().map(|spot| spot.resolution_bits).fold(f64::INFINITY, f64::min)
    }

    fn pair(&self, index: usize) -> Pair {
        pair(&self.0[index].world, self.0[index].resolution_bits)
    }

    fn point(&self, index: usize) -> Control {
        Control::point(self.pair(index))
    }

    fn points(&self, count: usize) -> Vec<Control> {
        (0..count).map(|index| self.point(index)).collect()
    }

    fn vector(&self, from: usize, to: usize) -> Xy<Big> {
        self.0[from].world.to(&self.0[to].world)
    }

    fn direction(&self, from: usize, to: usize) -> Control {
        Control::Vector(self.rounded(&self.vector(from, to)))
    }

    fn rounded(&self, vector: &Xy<Big>) -> Pair {
        pair(vector, self.finest_bits())
    }

    fn number(&self, number: &Big) -> Expr {
        numeral(number, self.finest_bits())
    }

    fn line(&self, from: usize, to: usize) -> LineDef {
        let Line { a, b, c } =
            Line::along(&self.0[from].world, &self.vector(from, to)).normalized();
        [numeral(&a, NORMAL_BITS), numeral(&b, NORMAL_BITS), self.number(&c)]
    }
}

/// A tool in use, and the places clicked so far.
#[derive(Clone, Debug)]
pub(crate) struct Placing {
    pub tool: &'static Tool,
    pub spots: Vec<Spot>,
}

impl Placing {
    pub fn prompt(&self) -> &'static str {
        self.tool.prompts[self.spots.len().min(self.tool.prompts.len() - 1)]
    }

    /// With one more click, and whether that ends the curve.
    pub(super) fn clicked(
        &self,
        handles: Handles<'_>,
        cursor: DVec2,
        snaps: bool,
    ) -> Option<(Self, bool)> {
        let (viewport, mut next) = (handles.viewport, self.clone());
        let last = self.spots.last().and_then(|last| viewport.to_view(&last.world));
        let is_repeat =
            last.is_some_and(|last| last.distance(cursor) < viewport.scaled(REPEAT_REACH));
        if !is_repeat {
            let Spot { world, resolution_bits } = handles.spot(cursor, snaps, None)?;
            // What is derived from the points must agree with them as they are written.
            let world = viewport
                .camera()?
                .precision()
                .apply(|| [world.x, world.y].map(|part| rounded(&part, resolution_bits)));
            next.spots.push(Spot { world: world.into(), resolution_bits });
        }
        let is_last = !self.tool.is_open_ended || is_repeat || next.spots.len() > MAX_DEGREE;
        Some((next, is_last))
    }

    /// What the tool makes of its places, if they are enough.
    pub(super) fn definition(&self, handles: Handles<'_>) -> Option<Definition> {
        let camera =
            handles.viewport.camera().filter(|_| self.spots.len() >= self.tool.prompts.len())?;
        Some(camera.precision().apply(|| (self.tool.make)(&Clicks(&self.spots))))
    }
}

/// A pencil's member through the cursor, as a pencil of its own.
pub(super) fn member_through(
    pencil: &Group,
    handles: Handles<'_>,
    cursor: DVec2,
) -> Option<Definition> {
    let Definition::Pencil(own) = &pencil.object.definition else { return None };
    if pencil.style.is_hidden || handles.at(cursor).is_some() {
        return None;
    }
    let Spot { world, resolution_bits } = handles.spot(cursor, false, None)?;
    let point = match &pencil.transform {
        Some(map) => handles
            .viewport
            .camera()?
            .precision()
            .apply(|| Some(map.inverse()?.apply(&Massic::point(world)).xy()))?,
        None => world,
    };
    let ink = Palette::of(handles.scene, &handles.viewport.options).ink;
    let member = PencilDef {
        members: Members::Through(Control::point(pair(&point, resolution_bits - HOVERED_BITS))),
        style: Style::new().color(ink.rgb).width(HOVERED_WIDTH),
        transform: own.transform.clone(),
        ..PencilDef::new(own.points.clone(), own.conditions.clone())
    };
    Some(member.into())
}
