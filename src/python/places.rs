//! Places as the Python package hands them over, and the parts of edges that routes take.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::convert;
use super::detached::interruptibly;
use super::graph::Graph;
use super::labels::Labels;
use crate::error::Error;
use crate::graph::{Edge, Node, Pieces, Place, Placed, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;

type Positions<'py> = Bound<'py, PyArray1<u32>>;

impl FromPyObject<'_, '_> for Place {
    type Error = PyErr;

    fn extract(cuts: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        convert::listed(&*cuts.cast()?).map(Self)
    }
}

/// The places among a call's endpoints, each with the object that paths show for it.
#[derive(Default)]
pub(super) struct GivenPlaces<'py> {
    pub(super) places: Vec<Place>,
    objects: Vec<Bound<'py, PyAny>>,
}

impl<'py> GivenPlaces<'py> {
    /// Reads a list whose items are positions, or pairs of an object and its place.
    pub(super) fn read(&mut self, graph: &Graph, ends: &Bound<'py, PyList>) -> PyResult<Vec<Node>> {
        let (topology, mut nodes) = (&graph.graph.topology, Vec::new());
        nodes.try_reserve_exact(ends.len()).map_err(Stop::from)?;
        for end in ends {
            nodes.push(if end.is_exact_instance_of::<PyTuple>() {
                let (object, place) = end.extract()?;
                self.objects.try_push(object)?;
                self.places.try_push(place)?;
                Node((topology.node_count + self.places.len() - 1) as u32)
            } else {
                topology.node(end.extract()?)?
            });
        }
        Ok(nodes)
    }

    /// The graph's labels, and then the places' objects.
    pub(super) fn labels(&self, py: Python<'py>, graph: &Graph) -> PyResult<Py<Labels>> {
        if self.objects.is_empty() {
            return Ok(graph.labels.clone_ref(py));
        }
        let count = graph.graph.topology.node_count;
        Labels::with_places(&graph.labels, count, &PyTuple::new(py, &self.objects)?)
    }
}

/// Routes end to end, as Python's `Routes` has them.
pub(super) struct Routes {
    nodes: Vec<u32>,
    edges: Vec<u32>,
    sizes: Vec<u32>,
}

impl FromPyObject<'_, '_> for Routes {
    type Error = PyErr;

    fn extract(routes: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (nodes, edges, sizes): (Positions, Positions, Positions) = routes.extract()?;
        let [nodes, edges, sizes] = [nodes, edges, sizes].map(|array| convert::copy(&array));
        Ok(Self { nodes: nodes?, edges: edges?, sizes: sizes? })
    }
}

impl Routes {
    /// The start and the steps of each route that has any nodes.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Node, Vec<Step>)> {
        let (mut nodes, mut edges) = (&self.nodes[..], &self.edges[..]);
        self.sizes.iter().filter(|&&size| size > 0).map_while(move |&size| {
            let (own, by) =
                (nodes.split_off(..size as usize)?, edges.split_off(..size as usize - 1)?);
            let steps =
                own[1..].iter().zip(by).map(|(&head, &edge)| Step::new(Node(head), Edge(edge)));
            Some((Node(own[0]), steps.collect()))
        })
    }
}

/// Where along its edge each step to or from a place starts and ends, as two fractions in turn.
/// They are NaN where the edge does not join those two.
#[pyfunction]
#[allow(clippy::needless_pass_by_value)]
pub(super) fn spans<'py>(
    graph: &Bound<'py, Graph>,
    routes: Routes,
    cuts: Vec<Place>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let placed = Placed::new(&graph.get().graph, &cuts)?;
    let spans = interruptibly(graph.py(), |interrupt| {
        let (topology, mut spans) = (&*placed.graph.topology, Vec::new());
        for (start, steps) in routes.iter() {
            interrupt.tick(64 + 4 * steps.len())?;
            let named = placed.named(steps.iter().map(|step| step.head()).chain([start]))?;
            let pieces = Pieces::new(topology, &named.places)?;
            let mut tail = named.node(&pieces, start);
            for step in named.steps((topology, &pieces), start, steps.into_iter()) {
                let ends = [std::mem::replace(&mut tail, step.head()), step.head()];
                if ends[0].max(ends[1]).index() >= topology.node_count {
                    let span = match pieces.get(step.edge()) {
                        Some(piece) if piece.ends == ends => piece.fractions,
                        Some(piece) => [piece.fractions[1], piece.fractions[0]],
                        None => [f64::NAN; 2],
                    };
                    span.into_iter().try_for_each(|fraction| spans.try_push(fraction))?;
                }
            }
        }
        Ok::<_, Error>(spans)
    })??;
    Ok(PyArray1::from_vec(graph.py(), spans))
}
