"""The options of an SQLite file whose tools are written as SQL."""

import re
import sqlite3
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from sparring_domain.environments.environment import Environment
from sparring_domain.extension import is_stored
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import ErrorAtKey, JsonMap, Number, Text, Written, existing_file
from sparring_runtime.text import pack, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.context import EnvironmentContext
    from sparring_domain.environments.instance import EnvironmentInstance

_COMMENT = r"--[^\n]*+|/\*.*?(?:\*/|\Z)"
_QUOTED = r"""'[^']*+'|"[^"]*+"|`[^`]*+`|\[[^\]]*+\]"""
_PARAMETER = re.compile(rf"{_COMMENT}|{_QUOTED}|\w[\w$]*+|[:@$](\w++)|(\?)", re.DOTALL)
_NO_STATEMENT = re.compile(rf"(?:{_COMMENT}|[\s;])*+", re.DOTALL)


class SqlTool(Written):
    """A tool whose statements run in one transaction."""

    name: Text
    description: str = ""
    parameters: JsonMap | None = Field(
        None, description="A JSON Schema of the arguments. By default each :name is required text."
    )
    sql: Text = Field(description="Statements with :name for each argument. The last one gives the result.")

    @model_validator(mode="after")
    def _binds_its_parameters(self) -> Self:
        if not self.statements():
            raise ErrorAtKey("sql", "has no statement")
        if any(it[2] for it in _PARAMETER.finditer(self.sql)):
            raise ErrorAtKey("sql", "has a ?; write :name for each argument")
        if self.parameters is not None:
            known = self.parameters.get("properties")
            if not isinstance(known, dict):
                raise ErrorAtKey("parameters", "has no properties; write a JSON Schema of the type object")
            for name in self.bound_names():
                if name not in known:
                    raise ErrorAtKey("sql", f"has :{name}, which is not among the properties of parameters")
        return self

    def bound_names(self) -> list[str]:
        return list(dict.fromkeys(it[1] for it in _PARAMETER.finditer(self.sql) if it[1]))

    def statements(self) -> list[str]:
        statements = [""]
        for piece in re.split("(?<=;)", unpack(self.sql).replace("\0", " ")):
            statements[-1] += piece
            if sqlite3.complete_statement(statements[-1].encode(errors="replace").decode()):
                statements.append("")
        return [it for it in statements if not _NO_STATEMENT.fullmatch(it)]

    def arguments_schema(self) -> dict[str, Any]:
        if self.parameters is not None:
            return {"type": "object"} | self.parameters
        names = self.bound_names()
        return {"type": "object", "properties": {it: {"type": "string"} for it in names}, "required": names}


class SqliteEnvironment(Environment):
    """An SQLite file, of which each conversation has a copy in memory, with tools that are written as SQL."""

    menu_title = "An SQLite file, for local runs only"
    runs_on_server = False

    sqlite: Text = Field(title="File", description="A database, or a .sql script that makes one.")
    tools: list[SqlTool] = Field(min_length=1, description="The agent's.")
    user_tools: list[SqlTool] = Field(default_factory=list, description="The simulated user's.")
    timeout_ms: Annotated[int, Field(ge=1, le=600_000), Number] = Field(
        5000, description="The processor time that one call may take."
    )

    @field_validator("sqlite")
    @classmethod
    def _exists(cls, written: str, info: ValidationInfo) -> str:
        return pack(existing_file(written, info))

    @model_validator(mode="after")
    def _has_tools_that_can_run(self, info: ValidationInfo) -> Self:
        for key in ("tools", "user_tools"):
            names = [tool.name for tool in getattr(self, key)]
            for index, name in enumerate(names):
                if name in names[:index]:
                    raise ErrorAtKey((key, index), f"is a second tool named {quoted(name)}")
        if not is_stored(info):
            from sparring_domain.environments.kinds.sqlite_instance import check_tools

            check_tools(self)
        return self

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        from sparring_domain.environments.kinds.sqlite_instance import SqliteInstance

        return SqliteInstance(self, context)
