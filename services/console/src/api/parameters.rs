//! The parameters of each route. Their doc comments are the descriptions in `schemas/openapi.json`.
//!
//! They are read by hand and not by serde, so that a refusal names the parameter, and a repeated one is no error.

use crate::refusal::Refusal;
use axum::extract::{FromRequestParts, Path, Query};
use axum::http::request::Parts;
use meterflow_model::reading::MAIN;
use meterflow_model::{Month, Period};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;
use utoipa::IntoParams;

const USUAL_LIMIT: usize = 100;
const LARGEST_LIMIT: usize = 1000;

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct PointPath {
    /// Percent-encoded.
    pub point: String,
}

impl Parameters for PointPath {
    fn read(given: &Given) -> Result<Self, Refusal> {
        Ok(Self { point: given.required("point")? })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct StatementPath {
    /// Percent-encoded.
    pub customer: String,
    /// The month or year.
    pub period: Period,
}

impl Parameters for StatementPath {
    fn read(given: &Given) -> Result<Self, Refusal> {
        let period: String = given.required("period")?;
        Ok(Self { customer: given.required("customer")?, period: period.parse().map_err(Refusal::bad_request)? })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The most items on a page.
    #[param(required = false, minimum = 1, maximum = 1000, default = json!(USUAL_LIMIT))]
    pub limit: usize,
    /// The `next` of the page before.
    #[param(required = false)]
    pub after: String,
}

impl Paging {
    /// One more than a page holds, to tell whether there is a next one.
    pub fn items_to_ask_for(&self) -> usize {
        self.limit + 1
    }
}

impl Parameters for Paging {
    fn read(given: &Given) -> Result<Self, Refusal> {
        let limit = given.optional("limit")?.unwrap_or(USUAL_LIMIT);
        if !(1..=LARGEST_LIMIT).contains(&limit) {
            return Err(Refusal::bad_request(format!("`limit` is from 1 to {LARGEST_LIMIT}")));
        }
        // Every key comes after the empty text.
        Ok(Self { limit, after: given.optional("after")?.unwrap_or_default() })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct MonthPaging {
    /// Only this month. Without it, each page is one of the point's months.
    pub month: Option<Month>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>)]
    pub after: Option<Month>,
}

impl Parameters for MonthPaging {
    fn read(given: &Given) -> Result<Self, Refusal> {
        Ok(Self { after: given.optional("after")?, month: given.optional("month")? })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct WhichPoints {
    /// Part of a point's name in any case, or the start of a billed customer's name.
    #[param(required = false)]
    pub search: String,
    /// Only points that are near capacity, silent, losing medium or have held lines.
    #[param(required = false)]
    pub attention: bool,
}

impl Parameters for WhichPoints {
    fn read(given: &Given) -> Result<Self, Refusal> {
        Ok(Self {
            search: given.optional("search")?.unwrap_or_default(),
            attention: given.optional("attention")?.unwrap_or(false),
        })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct WhichLines {
    /// Only lines whose period overlaps this one, so a month brings its year's lines too.
    pub period: Option<Period>,
}

impl Parameters for WhichLines {
    fn read(given: &Given) -> Result<Self, Refusal> {
        Ok(Self { period: given.optional("period")? })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct WhichCurve {
    /// The month.
    pub month: Month,
    /// The channel.
    #[param(required = false, default = json!(MAIN))]
    pub channel: String,
}

impl Parameters for WhichCurve {
    fn read(given: &Given) -> Result<Self, Refusal> {
        let month = given.required("month")?;
        let channel = given.optional("channel")?.unwrap_or_else(|| MAIN.to_owned());
        Ok(Self { month, channel })
    }
}

trait Parameters: Sized {
    fn read(given: &Given) -> Result<Self, Refusal>;
}

/// Extracts parameters from a request. A route's are read in the order of its arguments, up to the first refusal.
pub struct Parsed<T>(pub T);

impl<T: Parameters, S: Sync + Send> FromRequestParts<S> for Parsed<T> {
    type Rejection = Refusal;

    async fn from_request_parts(request: &mut Parts, state: &S) -> Result<Self, Refusal> {
        let Query(mut texts) = Query::<Texts>::try_from_uri(&request.uri).map_err(Refusal::bad_request)?;
        let Path(in_path) = Path::<Texts>::from_request_parts(request, state).await.map_err(Refusal::bad_request)?;
        texts.extend(in_path);
        T::read(&Given(texts)).map(Self)
    }
}

type Texts = BTreeMap<String, String>;

/// The text of each parameter of a request, by name. The path overrides the query.
struct Given(Texts);

impl Given {
    fn optional<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Refusal> {
        let Some(text) = self.0.get(name) else { return Ok(None) };
        match text.parse() {
            Ok(value) => Ok(Some(value)),
            Err(cause) => Err(Refusal::bad_request(format!("`{name}`: {cause}"))),
        }
    }

    fn required<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T, Refusal> {
        self.optional(name)?.ok_or_else(|| Refusal::bad_request(format!("`{name}` is missing")))
    }
}
