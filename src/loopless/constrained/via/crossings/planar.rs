//! Tests whether a graph can be drawn in the plane, and finds the drawing's order of edges.
//!
//! A depth-first search makes each edge a tree edge, or a *back edge* to an ancestor. A drawing
//! puts each back edge to the left or to the right of the tree, so that no two on one side interlace.
//!
//! Edge `e` has two *darts*: `2 * e` leaves its first end, and `2 * e + 1` its second.
//!
//! Brandes, "The left-right planarity test", 2009.

/// Stands for an edge or a depth where there is none.
const NONE: usize = usize::MAX;

/// The darts that leave each vertex.
pub(super) struct Rotation {
    darts: Vec<usize>,
    starts: Vec<usize>,
}

impl Rotation {
    /// Groups `darts` by the vertex that they leave, and keeps their order there.
    pub(super) fn new(vertex_count: usize, ends: &[usize], darts: &[usize]) -> Self {
        let mut starts = vec![0; vertex_count + 2];
        for &dart in darts {
            starts[ends[dart] + 2] += 1;
        }
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut grouped = vec![0; darts.len()];
        for &dart in darts {
            let place = &mut starts[ends[dart] + 1];
            grouped[*place] = dart;
            *place += 1;
        }
        Self { darts: grouped, starts }
    }

    fn sort_by_key<K: Ord>(&mut self, key: impl Fn(usize) -> K) {
        for bounds in self.starts.windows(2) {
            self.darts[bounds[0]..bounds[1]].sort_unstable_by_key(|&dart| key(dart));
        }
    }

    pub(super) fn at(&self, vertex: usize) -> &[usize] {
        &self.darts[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The darts round each face, and the face of each dart.
    pub(super) fn faces(&self) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut next = vec![0; self.darts.len()];
        for darts in (0..self.starts.len() - 1).map(|vertex| self.at(vertex)) {
            for (dart, &after) in darts.iter().zip(darts.iter().cycle().skip(1)) {
                next[dart ^ 1] = after;
            }
        }
        let (mut faces, mut face_of) = (Vec::new(), vec![NONE; next.len()]);
        for mut dart in 0..next.len() {
            let mut face = Vec::new();
            while face_of[dart] == NONE {
                face_of[dart] = faces.len();
                face.push(dart);
                dart = next[dart];
            }
            faces.extend((!face.is_empty()).then_some(face));
        }
        (faces, face_of)
    }
}

/// A depth-first forest. Its tables are by edge, except for `depth` and `parent_edge`.
struct Forest {
    /// The dart that leads down a tree edge, or up a back edge.
    dart: Vec<usize>,
    depth: Vec<usize>,
    parent_edge: Vec<usize>,
    /// The two least depths that the edge, or the back edges below it, return to.
    lows: Vec<[usize; 2]>,
}

impl Forest {
    fn new(vertex_count: usize, ends: &[usize]) -> Self {
        let all = Rotation::new(vertex_count, ends, &(0..ends.len()).collect::<Vec<_>>());
        let mut forest = Self {
            dart: vec![NONE; ends.len() / 2],
            depth: vec![NONE; vertex_count],
            parent_edge: vec![NONE; vertex_count],
            lows: vec![[NONE; 2]; ends.len() / 2],
        };
        let mut stack = Vec::new();
        for root in 0..vertex_count {
            if forest.depth[root] == NONE {
                forest.depth[root] = 0;
                stack.push((root, all.at(root).iter()));
            }
            while let Some((vertex, darts)) = stack.last_mut() {
                let vertex = *vertex;
                let Some(&dart) = darts.find(|&&dart| forest.dart[dart / 2] == NONE) else {
                    stack.pop();
                    if let Some(&(parent, _)) = stack.last() {
                        forest.pass_up(forest.parent_edge[vertex], parent);
                    }
                    continue;
                };
                let (edge, head, depth) = (dart / 2, ends[dart ^ 1], forest.depth[vertex]);
                forest.dart[edge] = dart;
                forest.lows[edge] = [depth.min(forest.depth[head]), depth];
                if forest.depth[head] == NONE {
                    (forest.depth[head], forest.parent_edge[head]) = (depth + 1, edge);
                    stack.push((head, all.at(head).iter()));
                } else {
                    forest.pass_up(edge, vertex);
                }
            }
        }
        forest
    }

    /// Takes the lows of an edge into those of the tree edge above its tail.
    fn pass_up(&mut self, edge: usize, tail: usize) {
        let below = self.lows[edge];
        let Some([first, second]) = self.lows.get_mut(self.parent_edge[tail]) else { return };
        for low in below {
            if low < *first {
                (*first, *second) = (low, *first);
            } else if low > *first {
                *second = low.min(*second);
            }
        }
    }

    /// Of two edges that leave one vertex on the same side, the one that is less deep lies outside.
    fn nesting_depth(&self, ends: &[usize], edge: usize) -> usize {
        let [first, second] = self.lows[edge];
        2 * first + usize::from(second < self.depth[ends[self.dart[edge]]])
    }

    /// Walks the forest by the darts of `order`. It yields each edge, with false as it enters that and
    /// with true as it leaves.
    fn tour(&self, ends: &[usize], order: &Rotation) -> Vec<(usize, bool)> {
        let (mut events, mut stack) = (Vec::with_capacity(ends.len()), Vec::new());
        for root in (0..self.depth.len()).filter(|&vertex| self.depth[vertex] == 0) {
            stack.push((NONE, order.at(root).iter()));
            while let Some((above, darts)) = stack.last_mut() {
                if let Some(&dart) = darts.next() {
                    let (edge, head) = (dart / 2, ends[dart ^ 1]);
                    let below = if self.parent_edge[head] == edge { order.at(head) } else { &[] };
                    events.push((edge, false));
                    stack.push((edge, below.iter()));
                } else {
                    events.extend((*above != NONE).then_some((*above, true)));
                    stack.pop();
                }
            }
        }
        events
    }
}

/// Back edges that must lie on one side, linked from the one that returns highest to the lowest.
#[derive(Clone, Copy)]
struct Chain {
    high: usize,
    low: usize,
}

const EMPTY: Chain = Chain { high: NONE, low: NONE };

/// A side for each edge of a planar graph.
pub(super) struct Sides<'a> {
    ends: &'a [usize],
    forest: Forest,
    /// The edge on whose side each edge lies, or opposite to which if it `is_flipped`.
    link: Vec<usize>,
    is_flipped: Vec<bool>,
    /// Pairs of chains that must lie on opposite sides, and that still pass the present vertex.
    conflicts: Vec<[Chain; 2]>,
}

impl<'a> Sides<'a> {
    /// Returns `None` if the graph is not planar. `ends` holds the vertex that each dart leaves.
    /// There may be no loops or parallel edges.
    pub(super) fn find(vertex_count: usize, ends: &'a [usize]) -> Option<Self> {
        let (forest, edge_count) = (Forest::new(vertex_count, ends), ends.len() / 2);
        let mut order = Rotation::new(vertex_count, ends, &forest.dart);
        order.sort_by_key(|dart| forest.nesting_depth(ends, dart / 2));
        let events = forest.tour(ends, &order);
        let (link, is_flipped) = (vec![NONE; edge_count], vec![false; edge_count]);
        let mut sides = Self { ends, forest, link, is_flipped, conflicts: Vec::new() };
        // For each edge: its back edge that returns lowest, and the conflicts that were there before it.
        let (mut lowest, mut earlier) = ((0..edge_count).collect::<Vec<_>>(), vec![0; edge_count]);
        for (edge, is_leaving) in events {
            let dart = sides.forest.dart[edge];
            let (tail, above) = (ends[dart], sides.forest.parent_edge[ends[dart]]);
            if !is_leaving {
                earlier[edge] = sides.conflicts.len();
                continue;
            } else if sides.forest.parent_edge[ends[dart ^ 1]] == edge {
                sides.return_to(tail, edge);
            } else {
                sides.conflicts.push([EMPTY, Chain { high: edge, low: edge }]);
            }
            if sides.low(edge) == sides.forest.depth[tail] {
                continue;
            }
            if order.at(tail)[0] == dart {
                lowest[above] = lowest[edge];
            } else {
                sides.fit(edge, earlier[edge], lowest[above])?;
            }
        }
        Some(sides)
    }

    fn low(&self, edge: usize) -> usize {
        self.forest.lows.get(edge).map_or(NONE, |lows| lows[0])
    }

    fn append(&mut self, chain: &mut Chain, lower: Chain) {
        if chain.high == NONE {
            *chain = lower;
        } else if lower.high != NONE {
            self.link[chain.low] = lower.high;
            chain.low = lower.low;
        }
    }

    /// Puts the back edges of `edge` on one side, and those of its elder siblings that they would
    /// interlace on the other. `outermost` is the siblings' back edge that returns lowest.
    fn fit(&mut self, edge: usize, earlier: usize, outermost: usize) -> Option<()> {
        let [mut theirs, mut own] = [EMPTY; 2];
        while self.conflicts.len() > earlier {
            let ([Chain { high: NONE, .. }, chain] | [chain, Chain { high: NONE, .. }]) =
                self.conflicts.pop()?
            else {
                return None;
            };
            if self.low(chain.low) > self.low(outermost) {
                self.append(&mut own, chain);
            } else {
                self.link[chain.low] = outermost;
            }
        }
        while let Some(&[left, right]) = self.conflicts.last() {
            let interlaces = |it: Chain| it.high != NONE && self.low(it.high) > self.low(edge);
            let (apart, beside) = match [left, right].map(interlaces) {
                [true, true] => return None,
                [true, false] => (left, right),
                [false, true] => (right, left),
                [false, false] => break,
            };
            self.conflicts.pop();
            self.append(&mut theirs, apart);
            self.append(&mut own, beside);
        }
        if theirs.high != NONE || own.high != NONE {
            self.conflicts.push([theirs, own]);
        }
        Some(())
    }

    /// Goes back up a tree edge to `vertex`, and settles the back edges that end there.
    fn return_to(&mut self, vertex: usize, edge: usize) {
        let depth = self.forest.depth[vertex];
        while let Some(mut pair) = self.conflicts.pop() {
            if pair.iter().all(|chain| self.low(chain.low) >= depth) {
                self.is_flipped.get_mut(pair[0].low).into_iter().for_each(|it| *it = true);
                continue;
            }
            for side in 0..2 {
                while self.low(pair[side].high) == depth {
                    pair[side].high = self.link[pair[side].high];
                }
                if pair[side].high == NONE && pair[side].low != NONE {
                    let last = std::mem::replace(&mut pair[side].low, NONE);
                    (self.link[last], self.is_flipped[last]) = (pair[1 - side].low, true);
                }
            }
            if self.low(edge) < depth {
                // A tree edge lies on the side of its back edge that returns highest.
                let highs = pair.iter().map(|chain| chain.high).filter(|&high| high != NONE);
                self.link[edge] = highs.max_by_key(|&high| self.low(high)).unwrap_or(NONE);
            }
            self.conflicts.push(pair);
            break;
        }
    }

    /// All darts, such that those which leave one vertex come in their order round it.
    pub(super) fn into_order(self) -> Vec<usize> {
        let Self { ends, forest, mut link, is_flipped: mut is_left, .. } = self;
        let mut unsettled = Vec::new();
        for mut edge in 0..link.len() {
            while link[edge] != NONE {
                unsettled.push(edge);
                edge = link[edge];
            }
            while let Some(edge) = unsettled.pop() {
                is_left[edge] ^= is_left[std::mem::replace(&mut link[edge], NONE)];
            }
        }
        let mut order = Rotation::new(forest.depth.len(), ends, &forest.dart);
        order.sort_by_key(|dart| {
            let depth = forest.nesting_depth(ends, dart / 2);
            if is_left[dart / 2] { (0, !depth) } else { (1, depth) }
        });
        let events = forest.tour(ends, &order);
        // The edge from the parent comes first. A back edge arrives beside the tree edge by which
        // the tour left its head, and the later on the tour it is, the further left.
        let (mut places, mut left_at) = (vec![(0, 0, 0); ends.len()], vec![0; forest.depth.len()]);
        for (time, (edge, _)) in (1..).zip(events.into_iter().filter(|event| !event.1)) {
            let dart = forest.dart[edge];
            left_at[ends[dart]] = time;
            places[dart] = (time, 0, 0);
            if forest.parent_edge[ends[dart ^ 1]] != edge {
                let side = if is_left[edge] { -1 } else { 1 };
                places[dart ^ 1] = (left_at[ends[dart ^ 1]], side, -time);
            }
        }
        let mut order: Vec<_> = (0..ends.len()).collect();
        order.sort_unstable_by_key(|&dart| places[dart]);
        order
    }
}
