//! Counts of what an engine did, so that tests can show that they reach its rare branches.

macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct Counters {
            $($(#[$doc])* pub(crate) $name: usize,)*
        }

        impl std::ops::Add for Counters {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self { $($name: self.$name + other.$name,)* }
            }
        }

        impl Counters {
            #[cfg(any(test, feature = "python"))]
            pub(crate) fn by_name(self) -> Vec<(&'static str, usize)> {
                vec![$((stringify!($name), self.$name),)*]
            }
        }
    };
}

counters! {
    /// Classes that the textbook engine searched, or that the fast engine opened.
    classes,
    /// Trees built, the first included.
    trees,
    /// Times that a horizon grew after the first path.
    growths,
    /// Times that a tree took up a stronger potential after its first.
    rekeys,
    /// Nodes and arcs that the trees scanned.
    tree_work,
    /// The part of `tree_work` that was done by trees which leave nodes out.
    extra_tree_work,
    /// Nodes and exits that descents and repairs scanned.
    class_work,
    descents,
    /// Descents that had to leave the tree's own route.
    backtracks,
    /// Repairs that reached the target.
    repairs_found,
    /// Repairs that ended with a higher bound.
    repairs_costlier,
    /// Repairs that proved their class empty.
    repairs_empty,
    /// Floods that proved their class empty.
    floods_empty,
    /// Moves to the kernel of a graph with few cycles.
    kernels,
    /// Routes on a graph of turns that had a chord, and were searched for again.
    chords,
    /// Times that a search for routes by way of waypoints began again, to let them repeat more junctions.
    stages,
    /// Regions that were drawn on a surface, to count the crossings of two legs.
    regions,
    /// Paths that a search among even walks found.
    even_paths,
    /// Paths that a rival had first: the textbook engine, or one without the index.
    rival_paths,
    /// The part of `tree_work` that went to reading an index.
    index_work,
    /// Flows solved to part the legs between waypoints. This and the rest count only under limits.
    flows,
    /// Times that a flow's path gave way to an earlier one of the same cost.
    ties,
    /// Nodes that had to be guarded against two legs.
    guards,
    /// Cases that were split on which leg avoids a node.
    splits,
    /// Classes proved empty by a node that two legs must pass.
    bottlenecks,
    /// Classes proved empty by a waypoint up a small dead end.
    pockets,
    /// Bounds made to keep off a node on many roots.
    bypasses,
    /// Times that the query's bounds came with a table of distances by hops.
    hop_tables,
    /// Times that a class was searched by only some of a hub's moves.
    hub_classes,
    /// Times that a label left some of a hub's moves for later.
    hub_labels,
    /// Paths of the plain engine that broke a limit.
    rejected,
    /// Paths that the constrained search had before the plain engine.
    overtakes,
}
