//! The stored form of what settles a naive relation, or the relation on values.

use serde::{Deserialize, Serialize};

use super::terms::{Reader, Writer};
use super::words::Words;
use super::{StoredProof, Unreadable};
use crate::kernel::naive::{Argument, data_goal, divergence_goal};
use crate::term::{Goal, Side, Substitution};

/// A closing substitution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredInstance {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    terms: Vec<String>,
    substitution: String,
}

impl StoredInstance {
    pub fn new(goal: &Goal, instance: &Substitution) -> Self {
        let mut writer = Writer::new(goal);
        Self { substitution: writer.substitution(instance), terms: writer.table }
    }

    /// `goal` must be the goal that it was stored for.
    pub fn read(&self, goal: &Goal) -> Result<Substitution, Unreadable> {
        let reader = Reader::new(goal, &self.terms)?;
        Words::whole(&self.substitution, |words| reader.substitution(words))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum StoredArgument {
    Identical,
    Runs {
        instance: StoredInstance,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        left: Option<StoredProof>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        right: Option<StoredProof>,
    },
    Data {
        ciu: StoredProof,
        data: StoredProof,
    },
}

impl StoredArgument {
    pub fn new(goal: &Goal, argument: &Argument) -> Self {
        match argument {
            Argument::Identical => Self::Identical,
            Argument::Runs { instance, left, right } => {
                let store = |side, proof| StoredProof::new(&divergence_goal(goal, instance, side), proof);
                Self::Runs {
                    instance: StoredInstance::new(goal, instance),
                    left: left.as_ref().map(|proof| store(Side::Left, proof)),
                    right: right.as_ref().map(|proof| store(Side::Right, proof)),
                }
            }
            Argument::Data { ciu, data } => Self::Data {
                ciu: StoredProof::new(goal, ciu),
                data: StoredProof::new(&data_goal(goal, &goal.left), data),
            },
        }
    }

    /// `goal` must be the goal that it was stored for.
    pub fn read(&self, goal: &Goal) -> Result<Argument, Unreadable> {
        Ok(match self {
            Self::Identical => Argument::Identical,
            Self::Runs { instance, left, right } => {
                let instance = instance.read(goal)?;
                let read = |side, proof: &Option<StoredProof>| {
                    proof
                        .as_ref()
                        .map(|proof| proof.read(&divergence_goal(goal, &instance, side)))
                        .transpose()
                };
                Argument::Runs { left: read(Side::Left, left)?, right: read(Side::Right, right)?, instance }
            }
            Self::Data { ciu, data } => {
                Argument::Data { ciu: ciu.read(goal)?, data: data.read(&data_goal(goal, &goal.left))? }
            }
        })
    }
}
