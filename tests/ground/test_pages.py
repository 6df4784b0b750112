import json

from hypothesis import example, given
from hypothesis import strategies as st

from flockstep.ground.output.pages import plotly_script, script_json


@given(st.text())
@example("</script><!--<script>\u2028")
def test_any_text_survives_a_script_element(text):
    embedded = script_json({text: [text]})
    assert "<" not in embedded
    assert json.loads(embedded) == {text: [text]}


def test_the_library_cannot_end_its_own_element():
    script = plotly_script()
    assert "plotly.js v" in script[:100]
    assert "</script" not in script.lower()
