//! Options are stored as they were given. A `cancel` flag belongs to one process, and is left out.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::numbers::{Column, Exact};
use super::{Stored, Version, through_form};
use crate::api::method::MethodKind;
use crate::api::options::Expression;
use crate::api::weight::Convert;
use crate::api::{Diversity, Method, Options, Penalty, Protection, Restrictions, Weight};
use crate::diverse::Rule;
use crate::error::Error;
use crate::failures::By;
use crate::interrupt::Interrupt;
use crate::loopless::{Algorithm, Budget};

through_form!(Restrictions, Options<W>, Diversity, Penalty, Protection<W>, Method<W>);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Restrictions", deny_unknown_fields)]
pub(super) struct RestrictionsForm {
    version: Version,
    avoid_nodes: Vec<usize>,
    avoid_edges: Vec<usize>,
    timeout: Option<Duration>,
}

impl Stored for Restrictions {
    type Form = RestrictionsForm;

    fn to_form(&self) -> Result<Self::Form, Error> {
        let Self { avoid_nodes, avoid_edges, stopping } = self.clone();
        Ok(RestrictionsForm {
            version: Version,
            avoid_nodes,
            avoid_edges,
            timeout: stopping.timeout,
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        let mut this = Self::new().avoid_nodes(form.avoid_nodes).avoid_edges(form.avoid_edges);
        this.stopping.timeout = form.timeout;
        Ok(this)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Options", deny_unknown_fields)]
pub(super) struct OptionsForm {
    version: Version,
    max_cost: Option<Exact>,
    max_stretch: Option<Exact>,
    max_hops: Option<usize>,
    min_hops: usize,
    pattern: Option<Expression>,
    parallel_edges: bool,
    via: Vec<usize>,
    /// The values by edge, and their limit.
    budgets: Vec<(Column, Exact)>,
    algorithm: Algorithm,
    restrictions: Restrictions,
}

impl<W: Weight> Stored for Options<W> {
    type Form = OptionsForm;

    fn to_form(&self) -> Result<Self::Form, Error> {
        let budget = |Budget { values, limit, .. }: &Budget| {
            Ok((Column::new(values, values.count().unwrap_or(0))?, (*limit).into()))
        };
        let limits = &self.limits;
        Ok(OptionsForm {
            version: Version,
            max_cost: limits.max_cost.map(Exact::from),
            max_stretch: limits.max_stretch.map(Exact::from),
            max_hops: limits.max_hops,
            min_hops: limits.min_hops,
            pattern: self.pattern.as_ref().map(|pattern| pattern.0.clone()),
            parallel_edges: limits.parallel_edges,
            via: self.via.clone(),
            budgets: limits.budgets.iter().map(budget).collect::<Result<_, Error>>()?,
            algorithm: limits.algorithm,
            restrictions: self.restrictions.clone(),
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        let mut this = Self::new().min_hops(form.min_hops).via(form.via);
        this = this.parallel_edges(form.parallel_edges).algorithm(form.algorithm);
        this.restrictions = form.restrictions;
        this.limits.max_cost = form.max_cost.map(Exact::weight).transpose()?.map(W::into_number);
        this.limits.max_stretch = form.max_stretch.map(Exact::float);
        this.limits.max_hops = form.max_hops;
        for (values, limit) in form.budgets {
            let budget = Budget::new(values.into_weights(), limit.into(), &mut Interrupt::never());
            this.limits.budgets.push(budget?);
        }
        match form.pattern {
            None => Ok(this),
            #[cfg(feature = "patterns")]
            Some(pattern) => Ok(this.matching(pattern)),
            #[cfg(not(feature = "patterns"))]
            Some(_) => Err(Error::InvalidInput(
                "these options have a pattern, which needs the feature `patterns`".into(),
            )),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Diversity", deny_unknown_fields)]
pub(super) struct DiversityForm {
    version: Version,
    max_overlap: Exact,
    max_stretch: Option<Exact>,
    exact: bool,
    local_optimality: Option<Exact>,
}

impl Stored for Diversity {
    type Form = DiversityForm;

    fn to_form(&self) -> Result<Self::Form, Error> {
        Ok(DiversityForm {
            version: Version,
            max_overlap: self.0.max_overlap.into(),
            max_stretch: self.0.max_stretch.map(Exact::from),
            exact: self.0.exact,
            local_optimality: self.0.local_optimality.map(Exact::from),
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        Ok(Self(Rule {
            max_overlap: form.max_overlap.float(),
            max_stretch: form.max_stretch.map(Exact::float),
            exact: form.exact,
            local_optimality: form.local_optimality.map(Exact::float),
        }))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Penalty", deny_unknown_fields)]
pub(super) struct PenaltyForm {
    version: Version,
    factor: Exact,
    max_misses: usize,
}

impl Stored for Penalty {
    type Form = PenaltyForm;

    fn to_form(&self) -> Result<Self::Form, Error> {
        Ok(PenaltyForm {
            version: Version,
            factor: self.0.factor.into(),
            max_misses: self.0.max_misses,
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        Ok(Self::new().factor(form.factor.float()).max_misses(form.max_misses))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Protection", deny_unknown_fields)]
pub(super) struct ProtectionForm {
    version: Version,
    by: By,
    groups: Vec<Vec<usize>>,
    max_cost: Option<Exact>,
    strict: bool,
}

impl<W: Weight> Stored for Protection<W> {
    type Form = ProtectionForm;

    fn to_form(&self) -> Result<Self::Form, Error> {
        let groups = self.members.chunk_by(|one, next| one.0 == next.0);
        Ok(ProtectionForm {
            version: Version,
            by: self.by,
            groups: groups.map(|group| group.iter().map(|&(_, edge)| edge).collect()).collect(),
            max_cost: self.max_cost.map(|limit| limit.into_number().into()),
            strict: self.strict,
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        let max_cost = form.max_cost.map(Exact::weight).transpose()?;
        Ok(Self { max_cost, ..Self::new(form.by).groups(form.groups).strict(form.strict) })
    }
}

/// A stored method needs no version of its own, as each of its parts has one.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Method", bound = "W: Weight")]
pub(super) enum MethodForm<W> {
    Shortest(Options<W>),
    Diverse(Diversity, Restrictions),
    Penalty(Penalty, Restrictions),
    Disjoint(By, Restrictions),
    Protected(Protection<W>, Restrictions),
    Walks(Option<Exact>, Restrictions),
}

impl<W: Weight> Stored for Method<W> {
    type Form = MethodForm<W>;

    fn to_form(&self) -> Result<Self::Form, Error> {
        Ok(match self.0.clone() {
            MethodKind::Shortest(options) => MethodForm::Shortest(options),
            MethodKind::Diverse(rule, rest) => MethodForm::Diverse(rule, rest),
            MethodKind::Penalty(rule, rest) => MethodForm::Penalty(rule, rest),
            MethodKind::Disjoint(by, rest) => MethodForm::Disjoint(by, rest),
            MethodKind::Protected(rule, rest) => MethodForm::Protected(rule, rest),
            MethodKind::Walks(limit, rest) => {
                MethodForm::Walks(limit.map(|limit| limit.into_number().into()), rest)
            }
        })
    }

    fn from_form(form: Self::Form) -> Result<Self, Error> {
        Ok(match form {
            MethodForm::Shortest(options) => Self::shortest(options),
            MethodForm::Diverse(rule, rest) => Self::diverse(rule, rest),
            MethodForm::Penalty(rule, rest) => Self::penalty(rule, rest),
            MethodForm::Disjoint(by, rest) => Self::disjoint(by, rest),
            MethodForm::Protected(rule, rest) => Self::protected(rule, rest),
            MethodForm::Walks(limit, rest) => {
                Self::walks(limit.map(Exact::weight).transpose()?, rest)
            }
        })
    }
}
