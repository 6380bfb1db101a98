//! Turn rules as they are given, and the costs that they can put on a turn.

use crate::error::{Error, LONG_DURATION, shown};
use crate::graph::weights::BitSpan;
use crate::graph::{Connection, Edge, Node, Number, Precision, Weights};
use crate::interrupt::Interrupt;

/// The *kind* of a turn says which cost it has: one of these, or from `FIRST_RULE` on, a rule's.
pub(super) const FREE: u32 = 0;
const U_TURN: u32 = 1;
const LINE_CHANGE: u32 = 2;
pub(super) const FIRST_RULE: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TurnRule {
    pub(crate) from: Edge,
    pub(crate) to: Edge,
    /// The node where the rule holds. With `Node::NONE`, it holds wherever its edges meet, which
    /// can be at both their ends.
    pub(crate) at: Node,
}

/// The rules for turns. An infinite cost bans a turn.
#[derive(Clone, Debug)]
pub(crate) struct TurnRules {
    pub(crate) rules: Vec<TurnRule>,
    /// The cost of each rule.
    pub(crate) costs: Weights,
    /// The cost of a turn without a rule that leads straight back to the node before.
    pub(crate) u_turn: Number,
    /// Each edge's line. Edges past the end were added later, and are all on `LATER_LINE`.
    pub(crate) lines: Option<Vec<u32>>,
    /// The cost of any other turn without a rule, if it is between edges of different lines.
    pub(crate) line_change: Number,
    /// No route may take all the edges of one of these sequences in a row.
    pub(crate) banned: Vec<Vec<Edge>>,
    /// A route may use these edges only in a run at its start, and in one at its end. They are sorted.
    pub(crate) local: Vec<Edge>,
}

impl TurnRules {
    pub(crate) const LATER_LINE: u32 = u32::MAX;

    pub(super) fn kind_count(&self) -> usize {
        FIRST_RULE as usize + self.rules.len()
    }

    #[inline]
    pub(super) fn cost(&self, kind: u32) -> Number {
        match kind {
            FREE => Number::Integer(0),
            U_TURN => self.u_turn,
            LINE_CHANGE => self.line_change,
            _ => self.costs.get(Edge(kind - FIRST_RULE)),
        }
    }

    /// The kind of a turn that has no rule. Each edge comes with its end away from the junction.
    #[inline]
    pub(super) fn usual_kind(&self, from: (Node, Edge), to: (Node, Edge)) -> u32 {
        let line =
            |lines: &[u32], edge: Edge| *lines.get(edge.index()).unwrap_or(&Self::LATER_LINE);
        match &self.lines {
            _ if from.0 == to.0 => U_TURN,
            Some(lines) if line(lines, from.1) != line(lines, to.1) => LINE_CHANGE,
            _ => FREE,
        }
    }

    /// Whether some turn is banned that is not a U-turn without a rule.
    #[cfg(feature = "python")]
    pub(crate) fn has_bans(&self) -> bool {
        let mut kinds = FIRST_RULE - u32::from(self.lines.is_some())..self.kind_count() as u32;
        !self.banned.is_empty() || kinds.any(|kind| self.cost(kind) == Number::CLOSED)
    }

    /// The bits that the costs cover, and whether any is a finite float. It rejects negative costs.
    pub(super) fn measure(&self, interrupt: &mut Interrupt) -> Result<(BitSpan, bool), Error> {
        if self.kind_count() >= u32::MAX as usize {
            return Err(Error::TooLarge);
        }
        let span = self.costs.span(self.rules.len(), interrupt);
        let mut span = match span {
            Ok(span) if !span.has_negative => span,
            Ok(_) | Err(Error::InvalidWeight { .. }) => return Err(self.first_invalid()),
            Err(error) => return Err(error),
        };
        let mut has_floats = self.costs.precision() != Precision::Integer && span.count > 0;
        for cost in [self.u_turn, self.line_change] {
            if !is_valid(cost) {
                return Err(self.first_invalid());
            }
            span.include(cost);
            has_floats |= cost.is_finite_float();
        }
        Ok((span, has_floats))
    }

    fn first_invalid(&self) -> Error {
        let kind = (0..self.kind_count() as u32).find(|&kind| !is_valid(self.cost(kind)));
        let kind = kind.expect("some cost is not valid");
        let name = match kind {
            U_TURN => "`u_turn`".into(),
            LINE_CHANGE => "`line_change`".into(),
            _ => format!("the cost of `rules`[{}]", kind - FIRST_RULE),
        };
        let cost = self.cost(kind).to_f64();
        let advice =
            if cost > 0.0 { LONG_DURATION } else { "Give 0 or more, or inf to ban the turn." };
        Error::InvalidInput(format!("{name} is {}. {advice}", shown(cost)))
    }
}

fn is_valid(cost: Number) -> bool {
    cost.to_f64() >= 0.0 && cost.as_weight(0).is_ok()
}

/// The tail and the head of each of an edge's arcs.
pub(super) fn directions(
    Connection { tail, head, is_two_way }: Connection,
) -> impl Iterator<Item = (Node, Node)> {
    [(tail, head), (head, tail)].into_iter().take(1 + usize::from(is_two_way && tail != head))
}
