//! Large arrays that are kept for their next use, as fresh memory costs a page fault for each page.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::{Cost, Link, Node, U256, U2176};

/// Up to `MOST` spare values.
///
/// It never waits for its lock: a forked child may inherit it locked, with nobody to release it.
pub(super) struct Pool<T, const MOST: usize>(Mutex<Vec<T>>);

impl<T, const MOST: usize> Default for Pool<T, MOST> {
    fn default() -> Self {
        Self(Mutex::new(Vec::new()))
    }
}

impl<T, const MOST: usize> Pool<T, MOST> {
    pub(super) fn take(&self) -> Option<T> {
        self.0.try_lock().ok()?.pop()
    }

    pub(super) fn give_back(&self, spare: T) {
        if let Ok(mut spares) = self.0.try_lock()
            && spares.len() < MOST
            && spares.try_reserve(1).is_ok()
        {
            spares.push(spare);
        }
    }
}

/// The pool has room for every thread of a large machine, but does not keep a burst of iterators'
/// maps for ever.
pub(super) type NodeMapPool<T> = Pool<(Vec<T>, Vec<Node>), 64>;
/// The pool has room for one metric, as a loop of updates drops one for each that it makes.
pub(super) type LinkPool<C> = Pool<Vec<Link<C>>, 2>;

/// The spare arrays of all the graphs on one set of nodes, whatever their cost types.
pub(super) struct Pools {
    pub(super) indices: Arc<NodeMapPool<u32>>,
    by_cost_type: [Box<dyn Any + Send + Sync>; 4],
}

pub(super) struct CostPools<C> {
    pub(super) distances: Arc<NodeMapPool<C>>,
    pub(super) links: Arc<LinkPool<C>>,
}

impl Default for Pools {
    fn default() -> Self {
        fn pools<C: Cost>() -> Box<dyn Any + Send + Sync> {
            Box::new(CostPools::<C> { distances: Arc::default(), links: Arc::default() })
        }
        let by_cost_type = [pools::<u64>(), pools::<u128>(), pools::<U256>(), pools::<U2176>()];
        Self { indices: Arc::default(), by_cost_type }
    }
}

impl Pools {
    pub(super) fn of<C: Cost>(&self) -> &CostPools<C> {
        let mut all = self.by_cost_type.iter();
        all.find_map(|pools| pools.downcast_ref()).expect("each cost type has its pools")
    }
}
