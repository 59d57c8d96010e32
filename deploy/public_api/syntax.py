"""Writes the types of rustdoc's JSON as Rust."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

Json = dict[str, Any]

# rustdoc names an item where it is defined, which for these crates is not where it is exported.
REEXPORTED_AT_THE_TOP = {"anyhow", "axum", "chrono", "chrono_tz", "clap", "rust_decimal", "serde", "serde_json"}
CRATE_OF_FACADE = {"alloc": "std", "core": "std", "clap_builder": "clap", "serde_core": "serde", "axum_core": "axum"}
EXCEPTIONS = {
    "axum::IntoResponse": "axum::response::IntoResponse",
    "serde::DeserializeOwned": "serde::de::DeserializeOwned",
    "std::sync::AtomicBool": "std::sync::atomic::AtomicBool",
}


class Unnameable(Exception):
    """The type is in a public signature, but has no public path."""


@dataclass(frozen=True)
class Syntax:
    # Where each item of this crate's JSON is defined, by its id.
    defined_at: Json
    # The public path of each item of the workspace, by where it is defined.
    exported_at: dict[str, str]
    # What `Self` and its associated types stand for.
    aliases: dict[str, str] = field(default_factory=dict)

    def with_aliases(self, aliases: dict[str, str]) -> "Syntax":
        return replace(self, aliases=self.aliases | aliases)

    def name(self, item_id: int) -> str:
        crate, *modules, name = self.defined_at[str(item_id)]["path"]
        if crate.startswith("meterflow"):
            defined = "::".join([crate, *modules, name])
            if defined not in self.exported_at:
                raise Unnameable(defined)
            return self.exported_at[defined]
        crate = CRATE_OF_FACADE.get(crate, crate)
        if crate == "std":
            modules = modules[:1]
        elif crate in REEXPORTED_AT_THE_TOP:
            modules = []
        path = "::".join([crate, *modules, name])
        return EXCEPTIONS.get(path, path)

    def path(self, path: Json) -> str:
        return self.name(path["id"]) + self.arguments(path["args"])

    def arguments(self, arguments: Json | None) -> str:
        match arguments:
            case {"parenthesized": {"inputs": inputs, "output": output}}:
                return f"({self.types(inputs)}){self.returns(output)}"
            case {"angle_bracketed": {"args": given, "constraints": constraints}}:
                return angled([*map(self.argument, given), *map(self.constraint, constraints)])
        return ""

    def argument(self, argument: Json) -> str:
        return str(argument.get("lifetime") or self.type(argument["type"]))

    def constraint(self, constraint: Json) -> str:
        binding = constraint["binding"]
        if "equality" in binding:
            return f"{constraint['name']} = {self.type(binding['equality']['type'])}"
        return f"{constraint['name']}: {self.bounds(binding['constraint'])}"

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(self.bound(bound) for bound in bounds if "use" not in bound)

    def bound(self, bound: Json) -> str:
        if "outlives" in bound:
            return str(bound["outlives"])
        maybe = "?" if bound["trait_bound"]["modifier"] == "maybe" else ""
        return maybe + self.path(bound["trait_bound"]["trait"])

    def returns(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""

    def types(self, types: Iterable[Json]) -> str:
        return ", ".join(map(self.type, types))

    def type(self, type_: Json) -> str:
        match type_:
            case {"primitive": name} | {"generic": name}:
                return self.aliases.get(name, str(name))
            case {"resolved_path": path}:
                return self.path(path)
            case {"tuple": parts}:
                return f"({self.types(parts)}{',' if len(parts) == 1 else ''})"
            case {"slice": element}:
                return f"[{self.type(element)}]"
            case {"array": {"type": element, "len": length}}:
                return f"[{self.type(element)}; {length}]"
            case {"impl_trait": bounds}:
                return f"impl {self.bounds(bounds)}"
            case {"dyn_trait": {"traits": traits, "lifetime": lifetime}}:
                bounds = [self.path(each["trait"]) for each in traits] + ([lifetime] if lifetime else [])
                return f"dyn {bounds[0]}" if len(bounds) == 1 else f"(dyn {' + '.join(bounds)})"
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": is_mutable, "type": target}}:
                text = self.type(target)
                if text.startswith("impl ") and "+" in text:
                    text = f"({text})"
                lifetime = f"{lifetime} " if lifetime else ""
                return f"&{lifetime}mut {text}" if is_mutable else f"&{lifetime}{text}"
            case {"function_pointer": {"sig": {"inputs": inputs, "output": output}}}:
                return f"fn({self.types(each for _, each in inputs)}){self.returns(output)}"
            case {"qualified_path": {"name": name, "self_type": owner}}:
                return f"{self.type(owner)}::{name}"
        raise ValueError(f"no syntax for {type_}")

    def parameters(self, *all_generics: Json) -> str:
        """The generic parameters of a function and of its `impl`, with lifetimes first."""
        lifetimes, others = [], []
        for parameter in (parameter for generics in all_generics for parameter in generics["params"]):
            name = parameter["name"]
            match parameter["kind"]:
                case {"lifetime": _}:
                    lifetimes.append(name)
                case {"const": {"type": type_}}:
                    others.append(f"const {name}: {self.type(type_)}")
                case {"type": {"is_synthetic": False, "bounds": bounds}}:
                    others.append(f"{name}: {self.bounds(bounds)}" if bounds else name)
        return angled(lifetimes + others)

    def where(self, generics: Json) -> str:
        predicates = [each["bound_predicate"] for each in generics["where_predicates"]]
        clauses = [f"{self.type(each['type'])}: {self.bounds(each['bounds'])}" for each in predicates]
        return f" where {', '.join(clauses)}" if clauses else ""


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""
