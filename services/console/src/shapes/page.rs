//! One page of a list.

use serde::Serialize;
use std::borrow::Cow;
use utoipa::openapi::{ArrayBuilder, ObjectBuilder, Ref, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

#[derive(Serialize)]
pub struct Page<T> {
    items: Vec<T>,
    next: Next,
}

/// The `after` of the next page, or null on the last.
#[derive(Serialize, ToSchema)]
struct Next(Option<String>);

impl<T> Page<T> {
    pub fn last(items: Vec<T>) -> Self {
        Self { items, next: Next(None) }
    }

    /// The next page has what comes after `last_key`.
    pub fn continued(items: Vec<T>, last_key: String) -> Self {
        Self { items, next: Next(Some(last_key)) }
    }

    /// The first `limit` candidates by their key. There is a next page if any are left over, so ask for one more.
    pub fn first_of(mut candidates: Vec<T>, limit: usize, key: impl Fn(&T) -> &str) -> Self {
        candidates.sort_by(|left, right| key(left).cmp(key(right)));
        let has_more = candidates.len() > limit;
        candidates.truncate(limit);
        if has_more && let Some(last) = candidates.last() {
            let last_key = key(last).to_owned();
            return Self::continued(candidates, last_key);
        }
        Self::last(candidates)
    }
}

// The derived schema of a generic type would be called `Page_Line`, and repeat the item's schema inside it.
impl<T: ToSchema> PartialSchema for Page<T> {
    fn schema() -> RefOr<Schema> {
        let items = ArrayBuilder::new().items(Ref::from_schema_name(T::name()));
        ObjectBuilder::new().property("items", items).property("next", Ref::from_schema_name(Next::name())).into()
    }
}

impl<T: ToSchema> ToSchema for Page<T> {
    fn name() -> Cow<'static, str> {
        format!("{}Page", T::name()).into()
    }

    fn schemas(used: &mut Vec<(String, RefOr<Schema>)>) {
        used.push((Next::name().into(), Next::schema()));
        used.push((T::name().into(), T::schema()));
        T::schemas(used);
    }
}
