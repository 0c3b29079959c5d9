"""Reports as PDF. They need the `reports` extra, which `can_write_pdf` looks for."""

from sparring_report.pdf.documents import PdfFile, write_comparison_pdf, write_pdf
from sparring_report.pdf.typesetting import can_write_pdf

__all__ = ["PdfFile", "can_write_pdf", "write_comparison_pdf", "write_pdf"]
