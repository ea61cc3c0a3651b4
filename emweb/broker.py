"""A Celery broker in an SQLite file, for one machine without Redis."""

from typing import Any

from kombu.transport import sqlalchemy
from sqlalchemy import create_engine, event, text
from sqlalchemy.engine import URL, Engine


class Channel(sqlalchemy.Channel):
    def _engine_from_config(self) -> Engine:
        # Not parsed as a URL, since a folder's name may hold "?" or "%".
        path = self.connection.client.hostname.removeprefix("sqlite:///")
        engine = create_engine(URL.create("sqlite", database=path), connect_args={"timeout": 60})

        @event.listens_for(engine, "connect")
        def configure(connection: Any, _: Any) -> None:
            # The run rows are the truth, so messages need not survive a power cut.
            connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF")

        return engine

    def _new_queue(self, queue: str, **options: Any) -> None:
        super()._new_queue(queue, **options)
        # The transport only hides the messages that it has delivered, so the file would grow.
        self.session.execute(
            text(
                "CREATE TRIGGER IF NOT EXISTS delivered AFTER UPDATE OF visible ON kombu_message "
                "BEGIN DELETE FROM kombu_message WHERE id = NEW.id; END"
            )
        )
        self.session.commit()


class Transport(sqlalchemy.Transport):
    Channel = Channel
    polling_interval = 0.1  # s; as a transport option this raises TypeError
