"""Runs one engine for the benchmark: python peer.py ENGINE THREADS FOLDER.

Each line of standard input is a JSON request, and gets one line of JSON in reply.
Only the engine's own work is timed. FOLDER is for its files.
"""

import json
import os
import re
import sys
import time

import pyarrow as pa
import pyarrow.parquet as pq

# Each table's file, and the columns to load of it.
Tables = dict[str, tuple[str, list[str]]]


class Hyper:
    def __init__(self, threads: int, folder: str) -> None:
        import tableauhyperapi as api

        self.api = api
        self.process = api.HyperProcess(
            api.Telemetry.DO_NOT_SEND_USAGE_DATA_TO_TABLEAU,
            parameters={"hard_concurrent_query_thread_limit": str(threads), "log_config": "", "domain_socket_dir": folder},
        )
        self.connection = api.Connection(self.process.endpoint, os.path.join(folder, "data.hyper"), api.CreateMode.CREATE_AND_REPLACE)

    def load(self, tables: Tables, categories: list[str]) -> None:
        for name, (path, columns) in tables.items():
            source, names = self.api.escape_string_literal(path), ", ".join(map(self.api.escape_name, columns))
            self.connection.execute_command(f"CREATE TABLE {self.api.escape_name(name.lower())} AS SELECT {names} FROM external({source})")

    def run(self, sql: str) -> float:
        start = time.perf_counter()
        with self.connection.execute_query(sql.replace("NOT MATERIALIZED ", "")) as result:
            more = result.next_row()  # every case aggregates, so all work comes before the first row
            seconds = time.perf_counter() - start
            self.columns = [[] for _ in result.schema.columns]
            while more:
                for column, value in zip(self.columns, result.get_values()):
                    column.append(value.to_date() if isinstance(value, self.api.Date) else value)
                more = result.next_row()
        return seconds

    def result(self) -> pa.Table:
        return pa.table({str(i): column for i, column in enumerate(self.columns)})


class Polars:
    def __init__(self, threads: int, folder: str) -> None:
        os.environ["POLARS_MAX_THREADS"] = str(threads)
        import polars

        self.pl, self.context = polars, polars.SQLContext()

    def load(self, tables: Tables, categories: list[str]) -> None:
        for name, (path, columns) in tables.items():
            table = self.pl.read_parquet(path, columns=columns)
            coded = [self.pl.col(c).cast(self.pl.Categorical) for c in categories if c in table.columns]
            self.context.register(name, table.with_columns(coded).rechunk())

    def run(self, sql: str) -> float:
        self.table = None
        start = time.perf_counter()
        self.table = self.context.execute(named(sql)).collect()
        return time.perf_counter() - start

    def result(self) -> pa.Table:
        of = self.pl.col
        return self.table.with_columns(of(self.pl.UInt32).cast(self.pl.Int64), of(self.pl.Categorical).cast(self.pl.String)).to_arrow()


class DataFusion:
    def __init__(self, threads: int, folder: str) -> None:
        os.environ["TOKIO_WORKER_THREADS"] = str(threads)
        import datafusion

        self.context = datafusion.SessionContext(datafusion.SessionConfig().with_target_partitions(threads))

    def load(self, tables: Tables, categories: list[str]) -> None:
        for name, (path, columns) in tables.items():
            partitions = self.context.read_parquet(path).select(*columns).collect_partitioned()
            self.context.register_record_batches(name, [p for p in partitions if p])

    def run(self, sql: str) -> float:
        start = time.perf_counter()
        query = self.context.sql(sql)
        self.batches = query.collect()
        seconds = time.perf_counter() - start
        self.schema = query.schema()
        return seconds

    def result(self) -> pa.Table:
        return pa.Table.from_batches(self.batches, None if self.batches else self.schema)


def named(sql: str) -> str:
    """Names the aggregates of a select list, which Polars would call after their columns."""
    return re.sub(r"\b(sum|avg|median|stddev_samp)\((\w+)\)(?=, | FROM)", r"\g<0> AS \1_\2", sql)


def main() -> None:
    engine = {"hyper": Hyper, "polars": Polars, "datafusion": DataFusion}[sys.argv[1]](int(sys.argv[2]), sys.argv[3])
    for line in sys.stdin:
        request, reply = json.loads(line), {}
        try:
            if "tables" in request:
                unread = request.get("unread", [])
                tables = {name: (path, [c for c in pq.read_schema(path).names if c not in unread]) for name, path in request["tables"].items()}
                engine.load(tables, request.get("categories", []))
            elif "sql" in request:
                reply["seconds"] = engine.run(request["sql"])
            else:
                table = engine.result()
                table = table.rename_columns([str(i) for i in range(table.num_columns)])
                with pa.ipc.new_file(request["save"], table.schema) as file:
                    file.write_table(table)
        except Exception as error:
            reply["error"] = f"{type(error).__name__}: {error}"
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
