<?xml version="1.0" encoding="UTF-8"?>
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for part in range(1, parts + 1) %}
<sitemap><loc>{{ url_for('crawlers.sitemap', part=part, _external=true) }}</loc></sitemap>
{% endfor %}
</sitemapindex>
