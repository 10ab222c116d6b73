"""Ranks the operations of logs that outgrow one machine.

Usage: spark-submit operations.py LOGS [DURATION_FIELD]
The command graphql-signature and Node must be on the driver's path, and in the same
places on every executor. Unlike digest, this job cannot tell subscriptions from other
operations, so it counts the time for which they were open.
"""

import os
import sys

from pyspark.sql import SparkSession

logs = sys.argv[1]
duration = sys.argv[2] if len(sys.argv) > 2 else "duration_ms"
spark = SparkSession.builder.appName("graphql-signature").getOrCreate()

# Spark runs a partition on each core already, and a partition may hold no request.
annotate = "graphql-signature annotate --threads 1 --allow-empty"
# The command gets no other environment, and needs the path to find Node.
path = {"PATH": os.environ["PATH"]}
lines = spark.sparkContext.textFile(logs).pipe(annotate, env=path, checkCode=True)
spark.read.json(
    lines, schema=f"graphql_signature STRING, `{duration}` STRING"
).withColumnRenamed(duration, "duration").createTempView("lines")

# A batch has a list of signatures, with a dash for none. Its time belongs to no item.
ranking = spark.sql("""
    WITH requests AS (
        SELECT signature,
               if(size(signatures) = 1, try_cast(duration AS DOUBLE), NULL) AS ms
        FROM (
            SELECT duration, split(graphql_signature, ',') AS signatures
            FROM lines
        )
        LATERAL VIEW explode(signatures) AS signature
        WHERE signature <> '-'
    )
    SELECT signature, count(*) AS count, sum(ms) AS totalMs,
           percentile_approx(ms, 0.5) AS medianMs, percentile_approx(ms, 0.99) AS p99Ms
    FROM requests
    GROUP BY signature
    ORDER BY totalMs DESC, count DESC
    LIMIT 100
""")
for row in ranking.toJSON().collect():
    print(row)
