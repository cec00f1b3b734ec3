"""Section 4.3, the report's one example with real data."""

from ...evidence import Evidence, lost
from ...registry import Printed, Run, claim


@claim("dscomp.section-4.3")
def _psychotics(printed: Printed, run: Run) -> Evidence:
    sample = " psychotic and ".join(printed["group_sizes"]) + " normal subjects"
    return Evidence(
        [
            lost(
                "Figures 4.3.1 to 4.3.3",
                f"a spline and its GCV curve for {sample}",
                paraphrase=True,
            )
        ],
        remarks=[
            "The report takes the scores from Smith (1947), which we have not seen, and does not"
            " list them. It prints no number about the fit, and the figures are missing from the"
            " OCR text. With the scores, PosteriorClassifier would repeat the analysis."
        ],
    )
