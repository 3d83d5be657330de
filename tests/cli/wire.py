"""A visitor without a browser, speaking Streamlit's protocol over a real WebSocket on loopback."""

import json
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


def connected(server):
    return connect(
        f"ws://127.0.0.1:{server.port}/_stcore/stream",
        subprotocols=["streamlit"],
        max_size=None,
        proxy=None,
        open_timeout=60,
    )


class Caller:
    def __init__(self, socket, page, query=""):
        self.socket, self.page, self.query = socket, page, query
        self.widgets, self.findings = {}, []
        self.run()

    def run(self, *changes):
        """Each change is (a widget's label, the field of its state, the value)."""
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = self.page, self.query
        for label, kind, value in changes:
            state = request.rerun_script.widget_states.widgets.add(id=self.widgets[label].id)
            if kind.endswith("array_value"):
                getattr(state, kind).data.extend(value)
            else:
                setattr(state, kind, value)
        self.socket.send(request.SerializeToString())
        self.findings = []
        while (message := ForwardMsg.FromString(self.socket.recv(120))).WhichOneof(
            "type"
        ) != "script_finished":
            self._receive(message)

    def _receive(self, message):
        if message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        element = message.delta.new_element
        kind = element.WhichOneof("type")
        assert kind != "exception", element.exception.message
        if kind in ("heading", "alert"):
            self.findings.append(getattr(element, kind).body)
        elif kind == "bidi_component":
            view = json.loads(json.loads(element.bidi_component.json))
            self.findings += (view["frames"][view["at"]]["finding"] or [])[:1]
            if view["main"]:
                self.widgets["live"] = element.bidi_component
        elif kind in ("selectbox", "slider", "button", "text_area"):
            self.widgets[getattr(element, kind).label] = getattr(element, kind)

    def move(self, choices):
        """As the main live view does when the hand lets go."""
        moved = {"turn": time.time_ns() // 10**6, "choices": choices}
        self.run(("live", "json_value", json.dumps({"moved": moved})))

    def paste(self, text):
        area = next(label for label in self.widgets if "paste" in label and label.startswith("**"))
        self.run((area, "string_value", text), ("Use pasted cells", "trigger_value", True))
