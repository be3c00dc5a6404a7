FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 LOTBOOK_HOME=/data
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && rm -r /source \
    && useradd --create-home --uid 1000 lotbook \
    && install -d -o lotbook -m 700 /data /backups

USER lotbook
VOLUME /data /backups
WORKDIR /backups
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=15s --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
CMD ["lotbook", "serve", "--host", "0.0.0.0", "--port", "8000"]
