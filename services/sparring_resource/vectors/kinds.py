"""Golden cases, knowledge bases and documents as entries of the catalogue."""

from collections.abc import Mapping

from sparring.v1.golden_service_pb2 import GoldenCase
from sparring.v1.knowledge_service_pb2 import Document, KnowledgeBase
from sparring_resource.catalogue import Edit, Kind, check_name
from sparring_resource.vectors.documents import FORMATS
from sparring_runtime.hosting.refusals import check_choice, invalid


class GoldenKind(Kind[GoldenCase]):
    name = "golden_case"
    message = GoldenCase

    def names(self, entry: GoldenCase) -> Mapping[str, str]:
        return {"question": f"{entry.category}\0{' '.join(entry.question.split())}"}

    async def validate(self, edit: Edit, entry: GoldenCase) -> None:
        check_golden_case(entry, self.name)


class KnowledgeBaseKind(Kind[KnowledgeBase]):
    name = "knowledge_base"
    message = KnowledgeBase

    async def validate(self, edit: Edit, entry: KnowledgeBase) -> None:
        check_name(entry.name, "knowledge_base.name")

    async def link(self, edit: Edit, entry: KnowledgeBase, previous: KnowledgeBase | None) -> None:
        if previous and previous.name != entry.name:
            await self._refuse_if_named(edit, previous, previous.name)

    async def unlink(self, edit: Edit, entry: KnowledgeBase) -> None:
        await self._refuse_if_named(edit, entry, entry.name, entry.id)

    async def _refuse_if_named(self, edit: Edit, entry: KnowledgeBase, *references: str) -> None:
        """Configs are read, since the log does not list it among their `uses`."""
        from sparring_resource.kinds.config import CONFIG
        from sparring_resource.kinds.in_use import in_use

        async for config in edit.scan(CONFIG):
            if config.settings.judge.knowledge_base.name in references:
                raise await in_use(edit, f'the knowledge base "{entry.name}"', CONFIG.name, config.id)


class DocumentKind(Kind[Document]):
    name = "document"
    message = Document

    def names(self, entry: Document) -> Mapping[str, str]:
        return {"name": f"{entry.knowledge_base_id}\0{entry.name}"}

    def parent_id(self, entry: Document) -> str:
        return entry.knowledge_base_id

    async def validate(self, edit: Edit, entry: Document) -> None:
        check_name(entry.name, "document.name")
        entry.format = entry.format or "text"
        check_format(entry.format)
        if not entry.text.strip():
            raise invalid("document.content", "is missing; give a file there, or plain text in `text`")

    async def link(self, edit: Edit, entry: Document, previous: Document | None) -> None:
        field = "document.knowledge_base_id"
        entry.knowledge_base_id = (await edit.get(KNOWLEDGE_BASE, entry.knowledge_base_id, field)).id
        if previous and previous.knowledge_base_id != entry.knowledge_base_id:
            raise invalid(field, "cannot be changed; add the document to the other knowledge base")


GOLDEN_CASE, KNOWLEDGE_BASE, DOCUMENT = GoldenKind(), KnowledgeBaseKind(), DocumentKind()


def check_golden_case(case: GoldenCase, field: str) -> None:
    require_text(case.question, f"{field}.question")
    require_text(case.expected_answer, f"{field}.expected_answer")
    for index, passage in enumerate(case.ideal_context):
        require_text(passage, f"{field}.ideal_context[{index}]")


def check_format(format: str) -> None:
    check_choice("document.format", format, FORMATS)


def require_text(text: str, field: str) -> None:
    if not text.strip():
        raise invalid(field, "is empty")
