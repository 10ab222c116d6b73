global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: graphql-signature
    static_configs:
      - targets: ["graphql-signature:7070"]
