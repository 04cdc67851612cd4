# The monthly forecast, for a Prefect server and a process worker that has Tirecast installed.
# Deploy from this folder with: prefect --no-prompt deploy --all
name: tirecast

deployments:
  - name: monthly
    description: Forecasts tire demand at 06:00 on the first of each month.
    entrypoint: tirecast.flows.forecast.forecast
    parameters:
      input: data/example  # a relative path starts from the folder that you deploy from
      out: output
      draws: null
      dask: null  # local, a number of workers, or a scheduler's address
      strict: false
      publish_to: null  # such as s3://bucket/europe, for a worker with no lasting disk
    schedules:
      - cron: "0 6 1 * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool:
      name: tirecast
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
