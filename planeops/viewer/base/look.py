"""The window's colours, which are those of the figures, and its style."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from planeops.assignment.result import DOUBTFUL, MANUAL, SURE, UNASSIGNED, AssignedResidue
from planeops.palette import BLUE, GREEN, GREY, INK, ORANGE, SKY, VERMILION

MUTED, PAPER, PANEL, RULE = "#66707A", "#FFFFFF", "#F3F5F7", "#D5DAE0"
HSQC, POSITIVE, NEGATIVE, PRODUCT, SELECTED = "#8E9BA8", "#3C4B5A", "#E08A63", GREEN, "#7B2FBE"
ROOT, CANDIDATE, ANCHOR = INK, VERMILION, "#A03E78"
CROSSHAIR, COMPLAINT, HIGHLIGHT = "#7FA8C9", "#B3261E", "#EEF3F8"
ATOM_COLOURS = {"CA": BLUE, "CB": "#C98400", "C": "#B5508C", "HA": "#2A9FB5"}
STATES = {"placed": BLUE, SURE: SKY, DOUBTFUL: ORANGE, UNASSIGNED: GREY}

TABLE_PIXELS = 11
STYLE = f"""
QMainWindow, QMenuBar, QToolBar, QStatusBar, #side {{ background: {PANEL}; }}
QToolBar {{ border: none; border-bottom: 1px solid {RULE}; padding: 0 6px; spacing: 2px; }}
QToolBar QToolButton {{ padding: 3px 7px; }}
QStatusBar {{ border-top: 1px solid {RULE}; }}
QStatusBar::item {{ border: none; }}
QSplitter::handle {{ background: {RULE}; }}
QTreeWidget {{ border: 1px solid {RULE}; }}
QTreeWidget::item {{ padding: 2px 0; }}
QTreeWidget::item:selected {{ background: #FBE3D3; color: {INK}; }}
QTableView {{ border: 1px solid {RULE}; font-size: {TABLE_PIXELS}px; selection-color: {INK};
    selection-background-color: #FBE3D3; }}
QTableView QHeaderView {{ font-size: {TABLE_PIXELS}px; }}
#move {{ background: {PAPER}; border-left: 3px solid {GREEN}; padding: 0 5px; }}
#notice {{ background: #FFF4D6; border-top: 1px solid {ORANGE}; padding: 6px 10px; }}
"""


def state_of(residue: AssignedResidue) -> str:
    """One of `STATES`."""
    return "placed" if residue.source == MANUAL else residue.status


def pen(colour: str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """As wide on screen at any zoom."""
    made = QPen(QColor(colour), width, style)
    made.setCosmetic(True)
    return made


def tinted(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made
