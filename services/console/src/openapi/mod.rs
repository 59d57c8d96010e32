//! Derives `schemas/openapi.json` from the routes and the types. The server sends the committed file, so this runs
//! only as a test, which fails when the file is out of date. To write it again:
//!
//! ```text
//! WRITE_OPENAPI=1 cargo test -p meterflow-console openapi
//! ```

mod conventions;
mod json;
mod shared_parts;

use crate::refusal::ErrorBody;
use crate::{api, web};
use serde_json::{Value, json};
use std::path::Path;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{ComponentsBuilder, InfoBuilder, OpenApi, OpenApiBuilder};

fn description() -> Value {
    let mut derived = preamble();
    derived.merge(api::described_routes().into_openapi());
    derived.merge(web::described_routes().into_openapi());

    let mut description = json!(derived);
    conventions::add(&mut description);
    shared_parts::name(&mut description);
    description["components"]["schemas"].as_object_mut().unwrap().sort_keys();
    description
}

/// What holds for the API as a whole.
fn preamble() -> OpenApi {
    let about =
        "Read-only evidence for heat and gas billing. Decimals are strings. A range includes `from` and excludes `to`.";
    let info = InfoBuilder::new().title("meterflow").version("1").description(Some(about));

    let token =
        HttpBuilder::new().scheme(HttpAuthScheme::Bearer).description(Some("Required if the server has --token."));
    let with_token = SecurityRequirement::new("token", Vec::<String>::new());
    let with_none = SecurityRequirement::default();

    let components = ComponentsBuilder::new()
        .security_scheme("token", SecurityScheme::Http(token.build()))
        .schema_from::<ErrorBody>();
    OpenApiBuilder::new()
        .info(info)
        .security(Some([with_token, with_none]))
        .components(Some(components.build()))
        .build()
}

#[test]
fn the_committed_file_is_the_derived_one() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../schemas/openapi.json");
    let derived = format!("{:#}\n", description());
    if std::env::var_os("WRITE_OPENAPI").is_some() {
        std::fs::write(&file, &derived).unwrap();
    }
    assert!(
        std::fs::read_to_string(&file).unwrap() == derived,
        "schemas/openapi.json is out of date; run: WRITE_OPENAPI=1 cargo test -p meterflow-console openapi"
    );
}

#[test]
fn every_reference_has_its_target() {
    let description = description();
    json::visit_objects(&mut description.clone(), &mut |object| {
        if let Some(Value::String(reference)) = object.get("$ref") {
            assert!(description.pointer(reference.trim_start_matches('#')).is_some(), "{reference}");
        }
    });
}
