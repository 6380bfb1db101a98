"""kpaths in a real Jupyter kernel."""

import sys

import pytest

CELL = """
import sys
sys.modules["ipywidgets"] = None

import kpaths
graph = kpaths.Graph([(node, node + 1) for node in range(50)])
table = graph.prepared(progress=True).batch([(0, 50)] * 7, k=1, progress=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the kernel listens on a Unix socket")
def test_progress_is_shown_in_a_notebook_without_a_further_package(tmp_path):
    client = pytest.importorskip("jupyter_client")
    kernel = client.KernelManager(transport="ipc", connection_file=str(tmp_path / "k.json"))
    kernel.start_kernel()
    notebook, messages = kernel.client(), []
    try:
        notebook.start_channels()
        notebook.wait_for_ready()
        reply = notebook.execute_interactive(CELL, output_hook=messages.append)
    finally:
        notebook.stop_channels()
        kernel.shutdown_kernel(now=True)
    contents = [message["content"] for message in messages]
    assert reply["content"]["status"] == "ok"
    assert [content["text"] for content in contents if "text" in content] == []
    bars = {
        content["transient"]["display_id"]: content["data"]["text/plain"]
        for content in contents
        if "data" in content
    }
    preparing, searching = bars.values()
    assert "100%" in preparing
    assert "7/7" in searching
