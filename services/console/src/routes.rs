//! The routes of `/api/v1/`. A list is `{"items", "next"}`, and `next` is the `after` of its next page.

use super::{Backend, Query, Refusal, blocking};
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{self, Path, State};
use axum::routing::{MethodRouter, get};
use axum::{Json, Router};
use meterflow_model::events::BillingEvent;
use meterflow_model::home;
use meterflow_model::invalid::quoted;
use meterflow_model::reading::MAIN;
use meterflow_model::{Month, Period};
use meterflow_statement::Statement;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::Arc;

const USUAL_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1000;

/// The parameters of a request's path and query.
struct Request {
    backend: Arc<dyn Backend>,
    parameters: BTreeMap<String, String>,
}

type Answer = Result<Value, Refusal>;
type Parameters = BTreeMap<String, String>;

fn handled(handler: fn(&Request) -> Answer) -> MethodRouter<Arc<dyn Backend>> {
    get(
        async move |State(backend),
                    path: Result<Path<Parameters>, PathRejection>,
                    query: Result<extract::Query<Parameters>, QueryRejection>| {
            let parameters = query
                .map_err(Refusal::bad_request)?
                .0
                .into_iter()
                .chain(path.map_err(Refusal::bad_request)?.0)
                .collect();
            blocking(move || handler(&Request { backend, parameters })).await
        },
    )
}

pub fn routes(backend: Arc<dyn Backend>) -> Router {
    let index = json!({"openapi": "/api/v1/openapi.json", "points": "/api/v1/points"});
    Router::new()
        .route("/api/v1/", get(Json(index)))
        .route("/api/v1/points", handled(points))
        .route("/api/v1/points/{point}", handled(|request| request.ask(|point| Query::Point { point })))
        .route(
            "/api/v1/points/{point}/measurements",
            handled(|request| by_month(request, |point, month| Query::Measurements { point, month })),
        )
        .route(
            "/api/v1/points/{point}/gaps",
            handled(|request| by_month(request, |point, month| Query::Gaps { point, month })),
        )
        .route("/api/v1/points/{point}/curve", handled(curve))
        .route("/api/v1/points/{point}/lines", handled(lines))
        .route("/api/v1/customers/{customer}/statements/{period}", handled(statement))
        .with_state(backend)
}

impl Request {
    fn text(&self, name: &str) -> String {
        self.parameters.get(name).cloned().unwrap_or_default()
    }

    fn parsed<T: FromStr<Err: std::fmt::Display>>(&self, name: &str) -> Result<Option<T>, Refusal> {
        self.parameters
            .get(name)
            .map(|text| text.parse().map_err(|cause| Refusal::bad_request(format!("`{name}`: {cause}"))))
            .transpose()
    }

    fn limit(&self) -> Result<usize, Refusal> {
        let limit =
            Some(self.parsed("limit")?.unwrap_or(USUAL_PAGE)).filter(|limit| (1..=LARGEST_PAGE).contains(limit));
        limit.ok_or_else(|| Refusal::bad_request(format!("`limit` is from 1 to {LARGEST_PAGE}")))
    }

    /// Asks the home of the path's point.
    fn ask(&self, query: impl FnOnce(String) -> Query) -> Answer {
        let point = self.text("point");
        let answer = self.backend.ask(home(&point, self.backend.partitions()?), &query(point.clone()))?;
        Some(answer)
            .filter(|answer| !answer.is_null())
            .ok_or_else(|| Refusal::not_found(format!("the point {} is unknown", quoted(&point))))
    }

    fn ask_all(&self, query: &Query) -> Result<Vec<Value>, Refusal> {
        let answers = (0..self.backend.partitions()?).map(|partition| self.backend.ask(partition, query).map(list));
        Ok(answers.collect::<Result<Vec<_>, _>>()?.concat())
    }
}

fn list(answer: Value) -> Vec<Value> {
    if let Value::Array(items) = answer { items } else { Vec::new() }
}

/// One item more than the limit was asked for, to tell whether there is a next page.
fn page(mut items: Vec<Value>, key: &str, limit: usize) -> Value {
    items.sort_by(|a, b| a[key].as_str().cmp(&b[key].as_str()));
    let next = (items.len() > limit).then(|| items[limit - 1][key].clone());
    items.truncate(limit);
    json!({"items": items, "next": next})
}

fn points(request: &Request) -> Answer {
    let (limit, attention) = (request.limit()?, request.parsed("attention")?.unwrap_or(false));
    let query =
        Query::Points { search: request.text("search"), attention, after: request.text("after"), limit: limit + 1 };
    Ok(page(request.ask_all(&query)?, "point", limit))
}

fn lines(request: &Request) -> Answer {
    let (limit, period, after) = (request.limit()?, request.parsed("period")?, request.text("after"));
    Ok(page(list(request.ask(|point| Query::Lines { point, period, after, limit: limit + 1 })?), "line", limit))
}

/// A page is a month: the one asked for, or else the point's first after `after`.
fn by_month(request: &Request, query: fn(String, Month) -> Query) -> Answer {
    let (after, only) = (request.parsed::<Month>("after")?, request.parsed("month")?);
    let months: Vec<Month> = serde_json::from_value(request.ask(|point| Query::Point { point })?["months"].take())
        .map_err(Refusal::unavailable)?;
    let Some(month) = only.or(months.iter().copied().find(|month| Some(*month) > after)) else {
        return Ok(json!({"items": [], "next": null}));
    };
    let next = Some(month).filter(|month| only.is_none() && months.last() > Some(month));
    Ok(json!({"items": request.ask(|point| query(point, month))?, "next": next}))
}

fn curve(request: &Request) -> Answer {
    let month = request.parsed("month")?.ok_or_else(|| Refusal::bad_request("`month` is missing"))?;
    let channel = request.parsed("channel")?.unwrap_or(MAIN.to_owned());
    request.ask(|point| Query::Curve { point, channel, month })
}

fn statement(request: &Request) -> Answer {
    let (customer, period) =
        (request.text("customer"), request.text("period").parse::<Period>().map_err(Refusal::bad_request)?);
    let events = request.ask_all(&Query::EventsOf { customer: customer.clone() })?;
    let events: Vec<BillingEvent> = serde_json::from_value(events.into()).map_err(Refusal::unavailable)?;
    let statement = Some(Statement::new(&customer, period, &events)).filter(|statement| !statement.is_empty());
    statement
        .map(|statement| json!(statement))
        .ok_or_else(|| Refusal::not_found(format!("nothing is billed to {} for {period}", quoted(&customer))))
}
