//! Why a filter or an order is refused.

/// Says what is wrong with a filter or an order, and how to correct it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct QueryError(pub(super) String);

impl QueryError {
    pub fn unread() -> Self {
        Self("the missions of the runs are still being read".into())
    }
}
