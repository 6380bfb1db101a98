//! The same graph with wider or finer costs, for the rare query that its own cannot serve.

use std::borrow::Cow;
use std::sync::Arc;

use super::{AnyGraph, Cost, Measure, Metric, with_cost_type};
use crate::error::Error;
use crate::interrupt::Interrupt;

impl AnyGraph {
    /// This graph, with costs that can hold the sum of so many loopless paths. If that takes a wider
    /// type, it has no index.
    pub(crate) fn with_room_for(
        &self,
        paths: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Cow<'_, Self>, Error> {
        let more = paths.next_power_of_two().ilog2();
        if self.cost_bits() + more <= with_cost_type!(self.cost_bits(), C => <C as Cost>::BITS) {
            return Ok(Cow::Borrowed(self));
        }
        let measure = Measure { weight_bits: self.measure.weight_bits + more, ..self.measure };
        self.remeasured(measure, interrupt).map(Cow::Owned)
    }

    /// This graph under a `measure` that must hold every weight. The result has no index.
    pub(super) fn remeasured(
        &self,
        measure: Measure,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let Self { topology, weights, terminals, turns, .. } = self;
        let metric = with_cost_type!(measure.cost_bits(self.searched().node_count), C => {
            let metric: Metric<C> = match turns {
                Some(turns) => turns.metric((weights, topology.edge_count()), measure, terminals, interrupt)?,
                None => Metric::new(topology, weights, measure, terminals.clone(), interrupt)?,
            };
            Arc::new(metric) as _
        });
        Ok(Self {
            measure,
            metric: Ok(metric),
            index: None,
            spares: Arc::default(),
            ..self.clone()
        })
    }
}
