//! Turn bans and turn costs.

use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::weight::Convert;
use super::{Graph, Weight};
use crate::error::Error;
use crate::graph::{AddedRules, Node, Number, TurnRule, Weights};
use crate::interrupt::Interrupt;

/// The rules for [`Graph::with_turns`]. No cost may be negative.
///
/// A turn costs what its rule says. Without one, a U-turn, which leads straight back to the node
/// before, is banned. Any other turn is free unless it changes [`lines`](Self::lines).
/// Whatever is not set here stays as the graph has it.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let turned = graph.with_turns(kpaths::Turns::new().cost(0, 1, 2).u_turn(10))?;
/// assert_eq!(turned.shortest_paths(0, 2, 1)?[0].cost, 4);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Turns<W> {
    rules: Vec<([usize; 2], Number)>,
    u_turn: Option<Number>,
    lines: Option<Vec<u32>>,
    line_change: Option<Number>,
    banned: Vec<Vec<usize>>,
    local: Vec<usize>,
    weight: PhantomData<W>,
}

impl<W: Weight> Default for Turns<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Weight> Turns<W> {
    /// No rule. On a graph that has none either, the routes are just the loopless paths.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new())?;
    /// assert_eq!(turned.shortest_paths(0, 2, 9)?, graph.shortest_paths(0, 2, 9)?);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        Self {
            rules: Vec::new(),
            u_turn: None,
            lines: None,
            line_change: None,
            banned: Vec::new(),
            local: Vec::new(),
            weight: PhantomData,
        }
    }

    /// Adds `cost` to a route that takes the edge `to` straight after the edge `from`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().cost(0, 1, 2))?;
    /// assert_eq!(turned.shortest_paths(0, 2, 1)?[0].cost, 4);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn cost(mut self, from: usize, to: usize, cost: W) -> Self {
        self.rules.push(([from, to], cost.into_number()));
        self
    }

    /// Lets no route take the edge `to` straight after the edge `from`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().ban(0, 1))?;
    /// assert_eq!(turned.shortest_paths(0, 2, 1)?[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn ban(mut self, from: usize, to: usize) -> Self {
        self.rules.push(([from, to], Number::CLOSED));
        self
    }

    /// No route may take all of these edges in a row. There must be two or more.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().ban_sequence([0, 1, 2]))?;
    /// assert_eq!(turned.shortest_paths(0, 3, 1)?[0].edges, [3, 2]);
    /// assert_eq!(turned.shortest_paths(0, 2, 1)?[0].edges, [0, 1]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn ban_sequence(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.banned.push(edges.into_iter().collect());
        self
    }

    /// A route may use these edges only in an unbroken run at its start, and in one at its end.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (1, 3, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().local([1]))?;
    /// assert_eq!(turned.shortest_paths(0, 3, 1)?[0].edges, [0, 3]);
    /// assert_eq!(turned.shortest_paths(1, 3, 1)?[0].edges, [1, 2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn local(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.local.extend(edges);
        self
    }

    /// Allows the U-turns that have no rule, at this cost.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 1)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().u_turn(10))?;
    /// assert_eq!(turned.trips(&[0, 1, 0], 1)?[0].cost, 12);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn u_turn(self, cost: W) -> Self {
        Self { u_turn: Some(cost.into_number()), ..self }
    }

    /// Gives each edge, by id, a line. A turn between two lines that has no rule costs `change`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().lines(["red", "blue", "red"], 2))?;
    /// assert_eq!(turned.shortest_paths(0, 2, 1)?[0].cost, 4);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn lines<L: Eq + Hash>(self, lines: impl IntoIterator<Item = L>, change: W) -> Self {
        let mut numbers = FxHashMap::default();
        let number = |line| {
            let unused = numbers.len() as u32;
            *numbers.entry(line).or_insert(unused)
        };
        let lines = Some(lines.into_iter().map(number).collect());
        Self { lines, ..self }.line_change(change)
    }

    /// Sets the cost of changing between the [`lines`](Self::lines) that the graph already has.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().lines(["red", "blue", "red"], 2))?;
    /// let quicker = turned.with_turns(kpaths::Turns::new().line_change(1))?;
    /// assert_eq!(quicker.shortest_paths(0, 2, 1)?[0].cost, 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn line_change(self, cost: W) -> Self {
        Self { line_change: Some(cost.into_number()), ..self }
    }
}

impl<W: Weight> Graph<W> {
    /// The same graph with these turn rules added to any that it has. A new cost for a turn replaces
    /// the old one.
    ///
    /// A legal route may have to pass a node twice. So its queries list every legal route from which
    /// no loop can be cut out, leaving a legal route that costs no more. Costs include the turns.
    /// Disjoint paths refuse it.
    ///
    /// ```
    /// use kpaths::{Graph, Turns};
    ///
    /// // The turn from 0 by 1 to 2 is banned, so the route goes round the block 1, 3, 4.
    /// let graph = Graph::directed(5, [(0, 1, 1), (1, 2, 1), (1, 3, 1), (3, 4, 1), (4, 1, 1)])?;
    /// let routes = graph.with_turns(Turns::new().ban(0, 1).cost(4, 1, 2))?.shortest_paths(0, 2, 5)?;
    /// assert_eq!(routes.len(), 1);
    /// assert_eq!((routes[0].cost, &routes[0].nodes), (7, &vec![0, 1, 3, 4, 1, 2]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EdgeNotFound`] and [`Error::OutOfMemory`]. [`Error::InvalidInput`] for a rule whose
    /// edges never meet, two costs for one turn in `turns`, a negative cost or weight, the wrong number
    /// of lines, a cost for changing lines where there are none, or over 200 million turns.
    pub fn with_turns(&self, turns: Turns<W>) -> Result<Self, Error> {
        let Turns { rules, u_turn, lines, line_change, banned, local, .. } = turns;
        let costs = rules.iter().map(|&(_, cost)| cost);
        let integer = Number::integer;
        let costs = if costs.clone().all(|cost| cost == Number::CLOSED || integer(cost).is_some()) {
            Weights::Mixed(costs.map(integer).collect())
        } else {
            Weights::Double(costs.map(Number::to_f64).collect())
        };
        let topology = &self.any()?.topology;
        let rules = rules.into_iter().map(|([from, to], _)| {
            Ok(TurnRule { from: topology.edge(from)?, to: topology.edge(to)?, at: Node::NONE })
        });
        let rules = rules.collect::<Result<_, Error>>()?;
        let edges = |ids: Vec<usize>| ids.into_iter().map(|id| topology.edge(id)).collect();
        let banned = banned.into_iter().map(edges).collect::<Result<_, Error>>()?;
        let local = edges(local)?;
        let rules = AddedRules { rules, costs, u_turn, lines, line_change, banned, local };
        Ok(Self::wrapping(Arc::new(self.any()?.with_turns(rules, &mut Interrupt::never())?)))
    }

    /// The same graph with no turn rules. A prepared graph gets a new index, which takes as long as
    /// [`prepared`](Self::prepared).
    ///
    /// ```
    /// use kpaths::{Graph, Turns};
    ///
    /// let graph = Graph::directed(3, [(0, 1, 1), (1, 2, 1)])?.with_turns(Turns::new().ban(0, 1))?;
    /// assert!(graph.shortest_paths(0, 2, 1)?.is_empty());
    /// assert_eq!(graph.without_turns()?.shortest_paths(0, 2, 1)?[0].cost, 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn without_turns(&self) -> Result<Self, Error> {
        Ok(Self::wrapping(Arc::new(self.any()?.without_turns(&mut Interrupt::never())?)))
    }

    /// Whether it has turn rules.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let turned = graph.with_turns(kpaths::Turns::new().ban(0, 1))?;
    /// assert_eq!((graph.has_turns(), turned.has_turns()), (false, true));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn has_turns(&self) -> bool {
        self.inner.turns.is_some()
    }
}
