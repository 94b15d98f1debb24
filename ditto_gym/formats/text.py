"""The one input layer: every reader gets its text, tables and documents here, and shares its tolerance and limits."""

from ditto_gym.formats.decoding import read_lines, read_text
from ditto_gym.formats.documents import Document, read_document, read_json, read_model
from ditto_gym.formats.sources import Readable, Source, members
from ditto_gym.formats.tables import Row, read_table
from ditto_gym.formats.xml_syntax import XmlElement, read_xml

__all__ = [
    "Document",
    "Readable",
    "Row",
    "Source",
    "XmlElement",
    "members",
    "read_document",
    "read_json",
    "read_lines",
    "read_model",
    "read_table",
    "read_text",
    "read_xml",
]
