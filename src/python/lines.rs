//! Lines on the plane or on the Earth, and the nearest point on them. A node is a line of one vertex.

// PyO3 makes the arguments, so it cannot lend them.
#![allow(clippy::needless_pass_by_value)]

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::convert;
use super::detached::{by_size, interruptibly};
use super::exceptions::InvalidInput;
use super::graph::Graph;
use crate::graph::{Edge, Place};
use crate::interrupt::Stop;
use crate::memory::{TryPush, check_room};

/// A fraction this near to an end is rounding, and means the end.
const NEGLIGIBLE: f64 = 1e-9;
/// A place is on a line if it is within this share of the line's length of where it says it is.
const TOLERANCE: f64 = 1e-6;
/// Building a tree takes fewer bytes than this for each line.
const TREE_BYTES: usize = 256;
/// The work of one step of a search.
const VISIT_WORK: usize = 64;

type Point = [f64; 2];
type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Counts<'py> = Bound<'py, PyArray1<u32>>;
/// A line, the fraction of the way along it, the point's x and y there, and its distance.
type Nearest = (u32, f64, f64, f64, f64);

/// How distances are measured.
#[derive(Clone, Copy)]
enum Ground {
    Plane,
    /// Distances are on a sphere, and one unit of the coordinates is this many radians.
    Sphere(f64),
}

impl Ground {
    /// A point in space. Distances there are in the same order as those on the ground.
    fn in_space(self, [x, y]: Point) -> [f64; 3] {
        let Self::Sphere(unit) = self else { return [x, y, 0.0] };
        let ((east, front), (up, radius)) = ((x * unit).sin_cos(), (y * unit).sin_cos());
        [radius * front, radius * east, up]
    }

    /// Whether distances from a point mean anything.
    fn holds(self, [x, y]: Point) -> bool {
        match self {
            Self::Plane => x.abs() + y.abs() < f64::MAX.sqrt() / 4.0,
            Self::Sphere(unit) => {
                let degrees = |axis: f64| (axis * unit).abs().to_degrees() * (1.0 - NEGLIGIBLE);
                degrees(x) <= 360.0 && degrees(y) <= 90.0
            }
        }
    }

    /// The distance on the ground, for one in space.
    fn along(self, chord: f64) -> f64 {
        match self {
            Self::Plane => chord,
            Self::Sphere(_) => 2.0 * (chord / 2.0).min(1.0).asin(),
        }
    }

    /// The step from one point to another, the shorter way round the Earth.
    fn step(self, from: Point, to: Point) -> Point {
        let (mut x, y) = (to[0] - from[0], to[1] - from[1]);
        if let Self::Sphere(unit) = self {
            let turn = std::f64::consts::TAU / unit;
            x -= (x / turn).round() * turn;
        }
        [x, y]
    }

    fn distance(self, from: Point, to: Point) -> f64 {
        let [x, y] = self.step(from, to);
        let Self::Sphere(unit) = self else { return x.hypot(y) };
        let width = ((from[1] * unit).cos() * (to[1] * unit).cos()).abs().sqrt();
        self.along(2.0 * (y * unit / 2.0).sin().hypot(width * (x * unit / 2.0).sin()))
    }

    /// The point at a share of a segment, which is straight in the coordinates, as it is drawn.
    fn between(self, from: Point, to: Point, share: f64) -> Point {
        let [x, y] = self.step(from, to);
        if share >= 1.0 { to } else { [from[0] + share * x, from[1] + share * y] }
    }

    /// How far along a segment it comes nearest to `point`. The Earth counts as flat around that.
    fn foot(self, from: Point, to: Point, point: Point) -> f64 {
        let squeeze = if let Self::Sphere(unit) = self { (point[1] * unit).cos() } else { 1.0 };
        let [way, offset] =
            [to, point].map(|end| self.step(from, end)).map(|[x, y]| [x * squeeze, y]);
        let dot = |[x, y]: Point| x * way[0] + y * way[1];
        if dot(way) > 0.0 { (dot(offset) / dot(way)).clamp(0.0, 1.0) } else { 0.0 }
    }

    /// A box in space around a line.
    fn bounds(self, line: &[Point]) -> Rectangle<[f64; 3]> {
        // A segment on the Earth bulges out from its chord.
        let bulge = |ends: &[Point]| match (self, self.step(ends[0], ends[1])) {
            (Self::Plane, _) => 0.0,
            (Self::Sphere(unit), [x, y]) => ((x.abs() + y.abs()) * unit).powi(2) / 8.0,
        };
        let margin = line.windows(2).map(bulge).fold(0.0, f64::max);
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in line.iter().map(|&vertex| self.in_space(vertex)) {
            for axis in 0..3 {
                low[axis] = low[axis].min(point[axis] - margin);
                high[axis] = high[axis].max(point[axis] + margin);
            }
        }
        Rectangle::from_corners(low, high)
    }

    fn length(self, line: &[Point]) -> f64 {
        line.windows(2).map(|ends| self.distance(ends[0], ends[1])).sum()
    }

    /// The point at a `fraction` of a line's length, and the number of vertices before it.
    fn point_at(self, line: &[Point], fraction: f64) -> (Point, usize) {
        let mut left = fraction * self.length(line);
        for (ends, before) in line.windows(2).zip(1..) {
            let length = self.distance(ends[0], ends[1]);
            if left < length {
                return (self.between(ends[0], ends[1], left / length), before);
            }
            left -= length;
        }
        (line[line.len() - 1], line.len() - 1)
    }

    /// The distance from `point` to a line, the nearest point on it, and how far along it that is.
    fn nearest(self, line: &[Point], point: Point) -> (f64, Point, f64) {
        let (mut best, mut passed) = ((self.distance(point, line[0]), line[0], 0.0), 0.0);
        for ends in line.windows(2) {
            let (share, length) =
                (self.foot(ends[0], ends[1], point), self.distance(ends[0], ends[1]));
            let foot = self.between(ends[0], ends[1], share);
            let distance = self.distance(point, foot);
            if distance < best.0 {
                best = (distance, foot, passed + share * length);
            }
            passed += length;
        }
        match best.2 / passed {
            fraction if fraction > 1.0 - NEGLIGIBLE => (best.0, line[line.len() - 1], 1.0),
            fraction if fraction >= NEGLIGIBLE => (best.0, best.1, fraction),
            _ => (best.0, line[0], 0.0),
        }
    }
}

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Lines {
    vertices: Vec<Point>,
    /// Line `i` has the vertices from `starts[i]` up to `starts[i + 1]`.
    starts: Vec<usize>,
    ground: Ground,
}

impl Lines {
    /// A line's vertices, or `None` if there is no such line or it lacks a vertex.
    fn line(&self, index: usize) -> Option<&[Point]> {
        let line = &self.vertices[*self.starts.get(index)?..*self.starts.get(index + 1)?];
        (!line.is_empty() && line.as_flattened().iter().all(|axis| axis.is_finite()))
            .then_some(line)
    }
}

#[pymethods]
impl Lines {
    /// `vertices` has x and y in turn. They are on the plane, unless they have `units_per_degree`.
    #[new]
    fn new(vertices: &Floats, sizes: &Counts, units_per_degree: Option<f64>) -> PyResult<Self> {
        let (axes, mut starts) = (convert::copy(vertices)?, vec![0]);
        for size in convert::copy(sizes)? {
            starts.try_push(starts[starts.len() - 1] + size as usize)?;
        }
        if 2 * starts[starts.len() - 1] != axes.len() {
            return Err(InvalidInput::new_err("the lines' sizes do not match their vertices"));
        }
        let ground = units_per_degree
            .map_or(Ground::Plane, |units| Ground::Sphere(units.recip().to_radians()));
        Ok(Self { vertices: bytemuck::cast_vec(axes), starts, ground })
    }

    /// The length of each line. It is NaN where one lacks a vertex.
    fn lengths<'py>(&self, py: Python<'py>) -> PyResult<Floats<'py>> {
        let length = |index| self.line(index).map_or(f64::NAN, |line| self.ground.length(line));
        convert::array_from(py, self.starts.len() - 1, length)
    }

    /// The vertices that a way along a line passes between two fractions, in its order.
    fn bends(&self, index: usize, start: f64, end: f64) -> Vec<Point> {
        let (from, to) = (start, end);
        let Some(line) = self.line(index).filter(|line| line.len() > 2) else { return Vec::new() };
        let [first, last] = [from.min(to), from.max(to)].map(|at| self.ground.point_at(line, at).1);
        let mut bends = line[first..last].to_vec();
        if from > to {
            bends.reverse();
        }
        bends
    }

    /// For lines that are a graph's edges: the node that a place is at, or else its fraction of each
    /// edge that runs along the same line. `None` if this graph has no such place.
    fn locate<'py>(
        &self,
        graph: &Bound<'py, Graph>,
        edge: usize,
        fraction: f64,
        point: Point,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, topology, ground) = (graph.py(), &graph.get().graph.topology, self.ground);
        let is_on = |line: &&[Point]| {
            let miss = ground.distance(ground.point_at(line, fraction).0, point);
            miss <= TOLERANCE * ground.length(line) && (0.0..=1.0).contains(&fraction)
        };
        let Some(line) = self.line(edge).filter(is_on) else { return Ok(None) };
        let edge = topology.edge(edge)?;
        if let Some(node) = Place(vec![(edge, fraction)]).node(topology) {
            return node.0.into_bound_py_any(py).map(Some);
        }
        let (tail, head) = topology.ends[edge.index()];
        let cut = |other: Edge| match self.line(other.index())? {
            same if same == line => Some((other.0, fraction)),
            other_way => other_way.iter().rev().eq(line).then_some((other.0, 1.0 - fraction)),
        };
        let others = topology.edges_between(tail, head).chain(topology.edges_between(head, tail));
        let mut cuts: Vec<_> = others.filter_map(cut).collect();
        cuts.sort_by_key(|&(edge, _)| edge);
        cuts.dedup();
        cuts.into_bound_py_any(py).map(Some)
    }
}

/// Finds the nearest of some lines. Each has a rank, and the highest rank within reach wins. A line
/// of rank 0 is never chosen.
#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Finder {
    lines: Py<Lines>,
    tree: Arc<RTree<GeomWithData<Rectangle<[f64; 3]>, u32>>>,
    ranks: Vec<u32>,
    top_rank: u32,
}

impl Finder {
    /// Of lines that are as near, it takes the first. It also counts the lines that it looked at.
    fn search(&self, point: Point, reach: f64, visits: &mut usize) -> Option<Nearest> {
        let (lines, mut best) = (self.lines.get(), None::<(u32, Nearest)>);
        let (ground, mut limit) = (lines.ground, reach);
        if self.top_rank == 0 || !ground.holds(point) {
            return None;
        }
        for (entry, square) in
            self.tree.nearest_neighbor_iter_with_distance_2(ground.in_space(point))
        {
            *visits += 1;
            // The two ways to measure differ by their rounding.
            if ground.along(square.sqrt()) > limit * (1.0 + NEGLIGIBLE) + 8.0 * f64::EPSILON {
                break;
            }
            let (index, rank) = (entry.data, self.ranks[entry.data as usize]);
            if rank < best.map_or(1, |(rank, _)| rank) {
                continue;
            }
            let (distance, [x, y], fraction) = ground.nearest(lines.line(index as usize)?, point);
            let is_better = |(old_rank, old): (u32, Nearest)| {
                rank > old_rank || (distance, index) < (old.4, old.0)
            };
            if distance <= reach && best.is_none_or(is_better) {
                best = Some((rank, (index, fraction, x, y, distance)));
                limit = if rank == self.top_rank { distance } else { reach };
            }
        }
        best.map(|(_, nearest)| nearest)
    }
}

#[pymethods]
impl Finder {
    /// Builds a finder, which shares the tree of an `earlier` one for the same lines.
    #[new]
    fn new(lines: Bound<'_, Lines>, ranks: &Counts, earlier: Option<&Self>) -> PyResult<Self> {
        let (mut ranks, own) = (convert::copy(ranks)?, lines.get());
        ranks.resize(own.starts.len() - 1, 0);
        let tree = match earlier.filter(|earlier| earlier.lines.is(&lines)) {
            Some(earlier) => Arc::clone(&earlier.tree),
            None => interruptibly(lines.py(), |interrupt| {
                check_room(TREE_BYTES * ranks.len())?;
                let mut entries = Vec::new();
                for index in 0..ranks.len() {
                    if let Some(line) = own.line(index) {
                        interrupt.tick(8 * line.len())?;
                        entries
                            .try_push(GeomWithData::new(own.ground.bounds(line), index as u32))?;
                    }
                }
                Ok::<_, Stop>(Arc::new(RTree::bulk_load(entries)))
            })??,
        };
        let top_rank = tree.iter().map(|entry| ranks[entry.data as usize]).max().unwrap_or(0);
        Ok(Self { lines: lines.unbind(), tree, ranks, top_rank })
    }

    /// The nearest line for each point, up to the first that has none within `reach`.
    fn nearest(&self, points: &Bound<'_, PyList>, reach: f64) -> PyResult<Vec<Nearest>> {
        let (py, points) = (points.py(), convert::listed::<Point>(points)?);
        let found = by_size(py, VISIT_WORK * points.len(), |interrupt| {
            let mut found = Vec::new();
            for &point in &points {
                let mut visits = 1;
                let Some(nearest) = self.search(point, reach, &mut visits) else { break };
                found.try_push(nearest)?;
                interrupt.tick(VISIT_WORK * visits)?;
            }
            Ok::<_, Stop>(found)
        });
        Ok(found??)
    }
}
