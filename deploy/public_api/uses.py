"""Writes one line of Rust for each thing that a crate promises, which compiles only while the promise is kept."""

import re
from collections.abc import Iterator

from deploy.public_api.syntax import Json, Syntax, Unnameable, angled

NO_GENERICS: Json = {"params": [], "where_predicates": []}
# Of the traits that the compiler implements by itself, those that programs ask for.
AUTO_TRAITS = {"Send", "Sync"}
UNSTABLE_TRAITS = {"StructuralPartialEq", "TrivialClone"}


class Uses:
    def __init__(self, index: Json, syntax: Syntax) -> None:
        self.index = index
        self.syntax = syntax

    def items(self, ids: list[int | None]) -> list[Json]:
        """Those that are public."""
        return [self.index[str(item_id)] for item_id in ids if str(item_id) in self.index]

    def of_item(self, path: str, item: Json) -> Iterator[str]:
        yield f"use {path} as _;"
        match item["inner"]:
            case {"function": function}:
                yield call(self.syntax, path, function, NO_GENERICS)
            case {"constant": {"type": type_}} | {"static": {"type": type_}}:
                yield value(self.syntax, path, type_)
            case {"type_alias": {"type": type_, "generics": generics}}:
                alias = with_parameters(path, generics)
                yield function_of(
                    self.syntax, generics, f"(x: &{alias}) {{ let _: &{or_any(self.syntax, type_)} = x; }}"
                )
            case {"trait": trait}:
                yield from self.implementation(path, trait)
            case {"struct": body} | {"enum": body}:
                yield from self.of_type(path, body)

    def of_type(self, path: str, body: Json) -> Iterator[str]:
        generics = body["generics"]
        whole = with_parameters(path, generics)
        syntax = self.syntax.with_aliases({"Self": whole})
        variants = self.items(body.get("variants", []))
        shapes = [(f"{path}::{each['name']}", each["inner"]["variant"]["kind"]) for each in variants]
        if "kind" in body:
            shapes.append((path, body["kind"]))
        for name, kind in shapes:
            yield function_of(syntax, generics, f"(x: &{whole}) {{ {self.destructuring(syntax, name, kind)} }}")
        traits = []
        for implementation in (each["inner"]["impl"] for each in self.items(body["impls"])):
            if implementation["trait"] is None:
                yield from self.of_members(path, implementation)
            elif is_promised(implementation):
                traits.append(self.trait_bound(implementation))
        yield from sorted(bound for bound in traits if bound)

    def destructuring(self, syntax: Syntax, name: str, kind: Json) -> str:
        match kind:
            case {"tuple": ids} | {"plain": {"fields": ids}} | {"struct": {"fields": ids}}:
                fields = self.items(ids)
            case _:
                fields = []
        bindings = "".join(f"{each['name']}: f{index}, " for index, each in enumerate(fields))
        types = (or_any(syntax, each["inner"]["struct_field"]) for each in fields)
        checks = "".join(f" let _: &{type_} = f{index};" for index, type_ in enumerate(types))
        return f"if let {name} {{ {bindings}.. }} = x {{{checks} }}"

    def of_members(self, path: str, implementation: Json) -> Iterator[str]:
        syntax = self.syntax.with_aliases({"Self": self.syntax.type(implementation["for"])})
        for member in self.items(implementation["items"]):
            match member["inner"]:
                case {"function": function}:
                    yield call(syntax, f"{path}::{member['name']}", function, implementation["generics"])
                case {"assoc_const": {"type": type_}}:
                    yield value(syntax, f"{path}::{member['name']}", type_)

    def trait_bound(self, implementation: Json) -> str | None:
        try:
            type_ = self.syntax.type(implementation["for"])
            trait = self.syntax.with_aliases({"Self": type_}).path(implementation["trait"])
        except Unnameable:
            return None
        bound = f"{type_}: {trait}"
        # A bound with no generic parameter is checked where it stands.
        bound = re.sub(r"'\w+", "'static", bound)
        bound = re.sub(r"&(?!')", "&'static ", bound)
        return f"const _: () = {{ fn f() where {bound} {{}} }};"

    def implementation(self, path: str, trait: Json) -> Iterator[str]:
        """A program's own type can still implement the trait."""
        members = []
        for member in self.items(trait["items"]):
            match member["inner"]:
                case {"function": function}:
                    members.append(self.method(member["name"], function))
                case {"assoc_const": {"type": type_}}:
                    members.append(f"const {member['name']}: {self.syntax.type(type_)} = unreachable!();")
        yield f"const _: () = {{ #[derive(Clone, Copy)] struct Own; impl {path} for Own {{ {' '.join(members)} }} }};"

    def method(self, name: str, function: Json) -> str:
        syntax = self.syntax
        inputs = (
            f"{'self' if each == 'self' else '_'}: {syntax.type(type_)}" for each, type_ in function["sig"]["inputs"]
        )
        signature = f"{syntax.parameters(function['generics'])}({', '.join(inputs)})"
        return f"fn {name}{signature}{syntax.returns(function['sig']['output'])} {{ unreachable!() }}"


def is_promised(implementation: Json) -> bool:
    name = implementation["trait"]["path"].split("::")[-1]
    has_type_parameters = any("lifetime" not in each["kind"] for each in implementation["generics"]["params"])
    if implementation["blanket_impl"] or implementation["is_negative"] or has_type_parameters:
        return False
    return name in AUTO_TRAITS if implementation["is_synthetic"] else name not in UNSTABLE_TRAITS


def with_parameters(path: str, generics: Json) -> str:
    return path + angled([parameter["name"] for parameter in generics["params"]])


def function_of(syntax: Syntax, generics: Json, rest: str) -> str:
    return f"const _: () = {{ fn f{syntax.parameters(generics)}{rest} }};"


def or_any(syntax: Syntax, type_: Json | None) -> str:
    """A type for a `let`, or `_` where none can be written."""
    try:
        text = syntax.type(type_) if type_ else "()"
    except Unnameable:
        return "_"
    return "_" if "impl " in text else text


def value(syntax: Syntax, path: str, type_: Json) -> str:
    return f"const _: () = {{ fn f() {{ let _: &{or_any(syntax, type_)} = &{path}; }} }};"


def call(syntax: Syntax, path: str, function: Json, outer_generics: Json) -> str:
    try:
        inputs = [syntax.type(type_) for _, type_ in function["sig"]["inputs"]]
    except Unnameable:
        return f"const _: () = {{ fn f() {{ let _ = {path}; }} }};"
    generics = function["generics"]
    declared = ", ".join(f"a{index}: {type_}" for index, type_ in enumerate(inputs))
    passed = ", ".join(f"a{index}" for index in range(len(inputs)))
    body = f"let _: {or_any(syntax, function['sig']['output'])} = {path}({passed});"
    head = f"fn f{syntax.parameters(outer_generics, generics)}({declared}){syntax.where(generics)}"
    return f"const _: () = {{ {head} {{ {body} }} }};"
