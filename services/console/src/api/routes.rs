//! One function for each route. Its attribute gives both the path that is served and the one that is described, and
//! its doc comment is the summary in `schemas/openapi.json`.

use super::parameters::{MonthPaging, Paging, Parsed, PointPath, StatementPath, WhichCurve, WhichLines, WhichPoints};
use super::partitions::Partitions;
use crate::backend::{Backend, blocking};
use crate::partition::answer::Relayed;
use crate::partition::query::Query;
use crate::refusal::Refusal;
use crate::shapes::curve::{Curve, Stretch};
use crate::shapes::line::Line;
use crate::shapes::page::Page;
use crate::shapes::point::{PointDetails, PointMonths, PointStatus};
use axum::extract::State;
use axum::{Json, Router};
use meterflow_model::Month;
use meterflow_model::events::{BillingEvent, Measurement};
use meterflow_model::invalid::quoted;
use meterflow_statement::Statement;
use serde::Serialize;
use std::sync::Arc;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

type Reply<T> = Result<Json<T>, Refusal>;

// Only under a plain name does `body = …` use a page's own schema.
type StatusPage = Page<PointStatus>;
type MeasurementPage = Page<Measurement>;
type StretchPage = Page<Stretch>;
type LinePage = Page<Line>;

pub fn router(backend: Arc<dyn Backend>) -> Router {
    Router::from(described_routes()).with_state(Partitions::new(backend))
}

pub fn described_routes() -> OpenApiRouter<Partitions> {
    OpenApiRouter::default()
        .routes(routes!(get_index))
        .routes(routes!(list_points))
        .routes(routes!(get_point))
        .routes(routes!(list_measurements))
        .routes(routes!(list_gaps))
        .routes(routes!(get_curve))
        .routes(routes!(list_lines))
        .routes(routes!(get_statement))
}

#[derive(Serialize, ToSchema)]
struct Index {
    openapi: &'static str,
    points: &'static str,
}

/// Where to start
#[utoipa::path(get, path = "/api/v1/", operation_id = "getIndex", responses((status = OK, body = Index)))]
async fn get_index() -> Json<Index> {
    Json(Index { openapi: "/api/v1/openapi.json", points: "/api/v1/points" })
}

/// The points, by name
#[utoipa::path(
    get,
    path = "/api/v1/points",
    operation_id = "listPoints",
    params(WhichPoints, Paging),
    responses((status = OK, body = StatusPage)),
)]
async fn list_points(
    State(partitions): State<Partitions>,
    Parsed(paging): Parsed<Paging>,
    Parsed(WhichPoints { search, attention }): Parsed<WhichPoints>,
) -> Reply<Page<PointStatus>> {
    let query = Query::Points { search, attention, limit: paging.items_to_ask_for(), after: paging.after };
    blocking(move || {
        let statuses: Vec<PointStatus> = partitions.ask_all(&query)?;
        Ok(Page::first_of(statuses, paging.limit, |status| &status.point))
    })
    .await
}

/// A point's standing, months, facts and held lines
#[utoipa::path(
    get,
    path = "/api/v1/points/{point}",
    operation_id = "getPoint",
    params(PointPath),
    responses((status = OK, body = PointDetails)),
)]
async fn get_point(
    State(partitions): State<Partitions>,
    Parsed(PointPath { point }): Parsed<PointPath>,
) -> Reply<Relayed<PointDetails>> {
    let query = Query::Point { point: point.clone() };
    blocking(move || partitions.ask_home(&point, &query)).await
}

/// Each channel's days, and then its month
#[utoipa::path(
    get,
    path = "/api/v1/points/{point}/measurements",
    operation_id = "listMeasurements",
    params(PointPath, MonthPaging),
    responses((status = OK, body = MeasurementPage)),
)]
async fn list_measurements(
    State(partitions): State<Partitions>,
    Parsed(PointPath { point }): Parsed<PointPath>,
    Parsed(paging): Parsed<MonthPaging>,
) -> Reply<Page<Relayed<Measurement>>> {
    let query = |point, month| Query::Measurements { point, month };
    blocking(move || page_of_a_month(&partitions, &point, &paging, query)).await
}

/// Unmeasured and interpolated time
#[utoipa::path(
    get,
    path = "/api/v1/points/{point}/gaps",
    operation_id = "listGaps",
    params(PointPath, MonthPaging),
    responses((status = OK, body = StretchPage)),
)]
async fn list_gaps(
    State(partitions): State<Partitions>,
    Parsed(PointPath { point }): Parsed<PointPath>,
    Parsed(paging): Parsed<MonthPaging>,
) -> Reply<Page<Relayed<Stretch>>> {
    let query = |point, month| Query::Gaps { point, month };
    blocking(move || page_of_a_month(&partitions, &point, &paging, query)).await
}

/// The page is the month that was asked for, or else the point's first month after `after`.
fn page_of_a_month<T>(
    partitions: &Partitions,
    point: &str,
    paging: &MonthPaging,
    query: fn(String, Month) -> Query,
) -> Result<Page<Relayed<T>>, Refusal> {
    let details = partitions.ask_home(point, &Query::Point { point: point.to_owned() })?;
    let PointMonths { mut months } = details.decode()?;
    let items_of = |month| partitions.ask_home::<Vec<T>>(point, &query(point.to_owned(), month))?.into_items();

    if let Some(month) = paging.month {
        return Ok(Page::last(items_of(month)?));
    }
    if let Some(after) = paging.after {
        months.retain(|month| *month > after);
    }
    Ok(match months[..] {
        [] => Page::last(Vec::new()),
        [month] => Page::last(items_of(month)?),
        [month, ..] => Page::continued(items_of(month)?, month.to_string()),
    })
}

/// A month's load curve, limits, gaps, suspect readings and verdicts on its peaks
#[utoipa::path(
    get,
    path = "/api/v1/points/{point}/curve",
    operation_id = "getCurve",
    params(PointPath, WhichCurve),
    responses((status = OK, body = Curve)),
)]
async fn get_curve(
    State(partitions): State<Partitions>,
    Parsed(PointPath { point }): Parsed<PointPath>,
    Parsed(WhichCurve { month, channel }): Parsed<WhichCurve>,
) -> Reply<Relayed<Curve>> {
    let query = Query::Curve { point: point.clone(), channel, month };
    blocking(move || partitions.ask_home(&point, &query)).await
}

/// Billing lines by id, each with all its revisions
#[utoipa::path(
    get,
    path = "/api/v1/points/{point}/lines",
    operation_id = "listLines",
    params(PointPath, WhichLines, Paging),
    responses((status = OK, body = LinePage)),
)]
async fn list_lines(
    State(partitions): State<Partitions>,
    Parsed(PointPath { point }): Parsed<PointPath>,
    Parsed(paging): Parsed<Paging>,
    Parsed(WhichLines { period }): Parsed<WhichLines>,
) -> Reply<Page<Line>> {
    let query = Query::Lines { point: point.clone(), period, limit: paging.items_to_ask_for(), after: paging.after };
    blocking(move || {
        let lines: Vec<Line> = partitions.ask_home(&point, &query)?.decode()?;
        Ok(Page::first_of(lines, paging.limit, |line| &line.line))
    })
    .await
}

/// A customer's statement
#[utoipa::path(
    get,
    path = "/api/v1/customers/{customer}/statements/{period}",
    operation_id = "getStatement",
    params(StatementPath),
    responses((status = OK, body = Statement)),
)]
async fn get_statement(
    State(partitions): State<Partitions>,
    Parsed(StatementPath { customer, period }): Parsed<StatementPath>,
) -> Reply<Statement> {
    blocking(move || {
        let events: Vec<BillingEvent> = partitions.ask_all(&Query::EventsOf { customer: customer.clone() })?;
        let mut statement = Statement::new(&customer, period, &events);
        // A worker of an earlier version does not know this query. The statement's completeness then stays unknown.
        if let Ok(held) = partitions.ask_all(&Query::HeldLinesOf { customer: customer.clone() }) {
            statement = statement.with_held(held);
        }
        if statement.is_empty() {
            return Err(Refusal::not_found(format!("nothing is billed to {} for {period}", quoted(&customer))));
        }
        Ok(statement)
    })
    .await
}
