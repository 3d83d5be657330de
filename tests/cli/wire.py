"""A visitor without a browser, speaking Streamlit's protocol over a real WebSocket on loopback."""

import json
import time
from http.client import HTTPConnection

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import FileUploaderState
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
        self.widgets, self.fragments, self.hashes = {}, {}, {}
        self.run()

    def run(self, *changes):
        """Each change is (a widget's label, the field of its state, the value)."""
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = self.page, self.query
        request.rerun_script.page_script_hash = self.hashes.get(self.page, "")
        for label, kind, value in changes:
            state = request.rerun_script.widget_states.widgets.add(id=self.widgets[label].id)
            request.rerun_script.fragment_id = self.fragments.get(label, "")
            if kind == "file_uploader_state_value":
                state.file_uploader_state_value.CopyFrom(value)
            else:
                setattr(state, kind, value)
        self.socket.send(request.SerializeToString())
        self._texts, self._views = [], []
        while not (message := self._next()).HasField("script_finished") or (
            message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            self._receive(message)

    @property
    def findings(self):
        views = map(json.loads, self._views)
        return [
            *(v for view in views for v in (view["frames"][view["at"]]["finding"] or [])[:1]),
            *self._texts,
        ]

    def _next(self):
        return ForwardMsg.FromString(self.socket.recv(120))

    def _receive(self, message):
        if message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        if message.HasField("navigation"):
            self.hashes[self.page] = message.navigation.page_script_hash
        if message.HasField("new_session"):
            self.session = message.new_session.initialize.session_id
        element = message.delta.new_element
        kind = element.WhichOneof("type")
        assert kind != "exception", element.exception.message
        part = kind and getattr(element, kind)
        if kind in ("heading", "alert"):
            assert "Something went wrong" not in part.body, "see the server's log"
            self._texts.append(part.body)
        elif kind == "bidi_component" and "saver" in part.component_name:
            self.downloaded = part.bytes.partition(b"\n")[2]
        elif kind == "bidi_component" and "live" in part.component_name:
            if not self._views:
                self.widgets["live"], self.fragments["live"] = part, message.delta.fragment_id
            self._views.append(part.bytes)
        elif kind in ("selectbox", "slider", "button", "text_area", "file_uploader"):
            self.widgets[part.label], self.fragments[part.label] = part, message.delta.fragment_id

    def move(self, choices):
        """As the main live view does when the hand lets go."""
        moved = {"turn": time.time_ns() // 10**6, "choices": choices}
        self.run(("live", "json_value", json.dumps({"moved": moved})))

    def download(self, label):
        self.downloaded = b""
        self.run((label, "trigger_value", True))
        return self.downloaded

    def paste(self, text):
        area = next(label for label in self.widgets if "paste" in label and label.startswith("**"))
        self.run((area, "string_value", text), ("Use pasted cells", "trigger_value", True))

    def upload(self, server, content):
        """To a server that was started without its check for forged requests."""
        head = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="data.csv"\r\n\r\n'
        line, state = HTTPConnection("127.0.0.1", server.port), FileUploaderState()
        line.request(
            "PUT",
            f"/_stcore/upload_file/{self.session}/file",
            head + content + b"\r\n--cut--\r\n",
            {"Content-Type": "multipart/form-data; boundary=cut"},
        )
        assert line.getresponse().status == 204
        state.uploaded_file_info.add(name="data.csv", size=len(content), file_id="file")
        drop = next(label for label in self.widgets if label.startswith("Events and population"))
        self.run((drop, "file_uploader_state_value", state))
