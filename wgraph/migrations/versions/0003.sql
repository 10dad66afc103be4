-- Made from the revisions by tests/storage/released/make.py.
CREATE TABLE wg_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT wg_version_pkc PRIMARY KEY (version_num)
);
CREATE TABLE wg_networks (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	fingerprint TEXT NOT NULL, 
	nodes BIGINT NOT NULL, 
	edges BIGINT NOT NULL, 
	unobserved BIGINT NOT NULL, directed BOOLEAN DEFAULT 0 NOT NULL, bipartite BOOLEAN DEFAULT 0 NOT NULL, counts BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT uq_wg_networks_fingerprint UNIQUE (fingerprint)
);
CREATE TABLE wg_network_arrays (
	network_id INTEGER NOT NULL, 
	edges BLOB NOT NULL, 
	unobserved BLOB NOT NULL, 
	node_groups BLOB NOT NULL, 
	hidden_groups BLOB NOT NULL, counts BLOB, 
	CONSTRAINT pk_wg_network_arrays PRIMARY KEY (network_id), 
	CONSTRAINT fk_wg_network_arrays_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
);
CREATE TABLE wg_nodes (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	degree INTEGER NOT NULL, side INTEGER, 
	CONSTRAINT pk_wg_nodes PRIMARY KEY (network_id, position), 
	CONSTRAINT fk_wg_nodes_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE INDEX ix_wg_nodes_name ON wg_nodes (network_id, name);
CREATE TABLE wg_runs (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	network_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	weighting TEXT NOT NULL, 
	best_q INTEGER NOT NULL, 
	q_max BIGINT, 
	seed BIGINT NOT NULL, 
	prior TEXT NOT NULL, 
	effort TEXT NOT NULL, 
	version TEXT NOT NULL, 
	prior_a DOUBLE NOT NULL, 
	prior_eta DOUBLE NOT NULL, 
	prior_zeta DOUBLE NOT NULL, 
	seconds DOUBLE NOT NULL, 
	reuse_key TEXT, 
	source TEXT, 
	format TEXT, 
	command TEXT, 
	fitters TEXT NOT NULL, 
	weightings TEXT NOT NULL, 
	estimators TEXT NOT NULL, 
	motifs TEXT NOT NULL, 
	reader_options TEXT NOT NULL, 
	detected TEXT NOT NULL, 
	cleaning TEXT NOT NULL, 
	notes TEXT NOT NULL, 
	timings TEXT NOT NULL, 
	warnings TEXT NOT NULL, short_of_memory BOOLEAN DEFAULT 0 NOT NULL, turn BIGINT, request_key TEXT, 
	CONSTRAINT fk_wg_runs_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id)
);
CREATE INDEX ix_wg_runs_network_id ON wg_runs (network_id);
CREATE INDEX ix_wg_runs_name ON wg_runs (name);
CREATE TABLE wg_tags (
	run_id INTEGER NOT NULL, 
	tag TEXT NOT NULL, 
	CONSTRAINT pk_wg_tags PRIMARY KEY (run_id, tag), 
	CONSTRAINT fk_wg_tags_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE INDEX ix_wg_tags_tag ON wg_tags (tag);
CREATE TABLE wg_plugins (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	label TEXT NOT NULL, 
	name TEXT NOT NULL, 
	version TEXT, 
	origin TEXT NOT NULL, 
	options TEXT NOT NULL, 
	summary TEXT NOT NULL, step_key TEXT, 
	CONSTRAINT pk_wg_plugins PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_plugins_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
);
CREATE TABLE wg_motif_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	motif TEXT NOT NULL, 
	weighting TEXT NOT NULL, 
	estimator TEXT NOT NULL, 
	observed TEXT, 
	probability DOUBLE, 
	expected DOUBLE, 
	sd DOUBLE, 
	z DOUBLE, 
	p_value DOUBLE, 
	p_adjusted DOUBLE, 
	ratio DOUBLE, 
	sd_error DOUBLE, p_error DOUBLE, fixed BOOLEAN DEFAULT 0 NOT NULL, note TEXT, induced TEXT, induced_expected DOUBLE, expected_low DOUBLE, expected_high DOUBLE, 
	CONSTRAINT pk_wg_motif_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_motif_results_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_scores (
	run_id INTEGER NOT NULL, 
	folds INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	log_loss DOUBLE NOT NULL, 
	log_loss_se DOUBLE, 
	auc DOUBLE, 
	auc_se DOUBLE, 
	fold_log_losses TEXT NOT NULL, 
	fold_aucs TEXT NOT NULL, count_log_loss DOUBLE, count_log_loss_se DOUBLE, fold_count_log_losses TEXT, 
	CONSTRAINT pk_wg_scores PRIMARY KEY (run_id, folds, weighting), 
	CONSTRAINT fk_wg_scores_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_fits (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	fitter TEXT NOT NULL, 
	q INTEGER NOT NULL, 
	elbo DOUBLE NOT NULL, 
	converged BOOLEAN NOT NULL, 
	iterations BIGINT NOT NULL, 
	occupied INTEGER NOT NULL, 
	listed BOOLEAN NOT NULL, 
	CONSTRAINT pk_wg_fits PRIMARY KEY (run_id, fit), 
	CONSTRAINT fk_wg_fits_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_diagnostics (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_diagnostics PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_diagnostics_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_weights (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	weight DOUBLE NOT NULL, 
	best BOOLEAN NOT NULL, 
	CONSTRAINT pk_wg_weights PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_weights_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_blocks (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	a DOUBLE NOT NULL, 
	proportion DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, 
	nodes INTEGER NOT NULL, side INTEGER, 
	CONSTRAINT pk_wg_blocks PRIMARY KEY (run_id, fit, block), 
	CONSTRAINT fk_wg_blocks_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_block_pairs (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	other_block INTEGER NOT NULL, 
	eta DOUBLE NOT NULL, 
	zeta DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, same_side BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT pk_wg_block_pairs PRIMARY KEY (run_id, fit, block, other_block), 
	CONSTRAINT fk_wg_block_pairs_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_membership_pages (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	page INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	words BLOB NOT NULL, 
	CONSTRAINT pk_wg_membership_pages PRIMARY KEY (run_id, fit, page, block), 
	CONSTRAINT fk_wg_membership_pages_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
CREATE TABLE wg_packed_memberships (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	encoding TEXT NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_wg_packed_memberships PRIMARY KEY (run_id, fit), 
	CONSTRAINT fk_wg_packed_memberships_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
CREATE TABLE wg_studies (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	created_at TEXT NOT NULL, 
	version TEXT NOT NULL, 
	reuse_key TEXT, 
	settings TEXT NOT NULL, 
	plugins TEXT NOT NULL
);
CREATE TABLE wg_study_results (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	study_id INTEGER NOT NULL, 
	nodes INTEGER NOT NULL, 
	rho DOUBLE NOT NULL, 
	lam DOUBLE NOT NULL, 
	replicate INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	best_q INTEGER NOT NULL, 
	rmse DOUBLE, 
	coverage DOUBLE, 
	seconds DOUBLE NOT NULL, 
	CONSTRAINT fk_wg_study_results_wg_studies FOREIGN KEY(study_id) REFERENCES wg_studies (id) ON DELETE CASCADE, 
	CONSTRAINT uq_wg_study_results_study_id UNIQUE (study_id, nodes, rho, lam, replicate, weighting)
);
CREATE TABLE wg_study_weights (
	result_id INTEGER NOT NULL, 
	q INTEGER NOT NULL, 
	weight DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_study_weights PRIMARY KEY (result_id, q), 
	CONSTRAINT fk_wg_study_weights_wg_study_results FOREIGN KEY(result_id) REFERENCES wg_study_results (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_study_motifs (
	result_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	motif TEXT NOT NULL, 
	kl DOUBLE, 
	CONSTRAINT pk_wg_study_motifs PRIMARY KEY (result_id, position), 
	CONSTRAINT fk_wg_study_motifs_wg_study_results FOREIGN KEY(result_id) REFERENCES wg_study_results (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE VIEW tags AS SELECT r.id AS run, r.name AS network, x.tag FROM wg_runs r JOIN wg_tags x ON x.run_id = r.id;
CREATE VIEW plugins AS 
            SELECT r.id AS run, r.name AS network, x.kind, x.label, x.name, x.version, x.origin, x.options
            FROM wg_runs r JOIN wg_plugins x ON x.run_id = r.id;
CREATE VIEW fits AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, f.elbo, f.converged, f.iterations, f.occupied, f.listed
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id;
CREATE VIEW fit_weights AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, f.elbo, f.converged, x.weighting, x.weight, x.best
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_weights x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW fit_diagnostics AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.name AS diagnostic, x.value
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_diagnostics x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW studies AS SELECT id AS study, created_at, version, settings, plugins FROM wg_studies;
CREATE VIEW study_results AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, s.best_q, s.rmse, s.coverage, s.seconds FROM wg_study_results s;
CREATE VIEW study_weights AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, x.q, x.weight
            FROM wg_study_results s JOIN wg_study_weights x ON x.result_id = s.id;
CREATE VIEW study_motifs AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, x.motif, x.kl
            FROM wg_study_results s JOIN wg_study_motifs x ON x.result_id = s.id;
CREATE TABLE wg_covariates (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	numbers BLOB NOT NULL, 
	pairs BLOB, level TEXT, reference TEXT, 
	CONSTRAINT pk_wg_covariates PRIMARY KEY (network_id, position), 
	CONSTRAINT fk_wg_covariates_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
);
CREATE TABLE wg_effects (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	covariate TEXT NOT NULL, 
	mean DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, 
	low DOUBLE NOT NULL, 
	high DOUBLE NOT NULL, 
	kind TEXT NOT NULL, level TEXT, reference TEXT, 
	CONSTRAINT pk_wg_effects PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_effects_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_attributes (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	categorical BOOLEAN NOT NULL, 
	CONSTRAINT pk_wg_attributes PRIMARY KEY (network_id, position), 
	CONSTRAINT fk_wg_attributes_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_categories (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	code INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	CONSTRAINT pk_wg_categories PRIMARY KEY (network_id, position, code), 
	CONSTRAINT fk_wg_categories_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_attribute_values (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	node INTEGER NOT NULL, 
	code INTEGER, 
	number DOUBLE, 
	CONSTRAINT pk_wg_attribute_values PRIMARY KEY (network_id, position, node), 
	CONSTRAINT fk_wg_attribute_values_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_draws (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	draw INTEGER NOT NULL, 
	chain INTEGER NOT NULL, 
	sweep INTEGER NOT NULL, 
	occupied INTEGER NOT NULL, 
	CONSTRAINT pk_wg_draws PRIMARY KEY (run_id, fit, draw), 
	CONSTRAINT fk_wg_draws_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_draw_arrays (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	labels BLOB NOT NULL, 
	activities BLOB NOT NULL, 
	shapes BLOB NOT NULL, 
	rates BLOB NOT NULL, 
	CONSTRAINT pk_wg_draw_arrays PRIMARY KEY (run_id, fit), 
	CONSTRAINT fk_wg_draw_arrays_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
CREATE TABLE wg_summaries (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	CONSTRAINT pk_wg_summaries PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_summaries_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_summary_values (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	draw INTEGER NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_summary_values PRIMARY KEY (run_id, fit, position, draw), 
	CONSTRAINT fk_wg_summary_values_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_motif_excess (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	place INTEGER NOT NULL, 
	node TEXT, 
	block INTEGER NOT NULL, 
	other_block INTEGER, 
	observed DOUBLE NOT NULL, 
	expected DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_motif_excess PRIMARY KEY (run_id, position, place), 
	CONSTRAINT fk_wg_motif_excess_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE VIEW block_proportions AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.block, x.proportion, x.sd, x.a, x.nodes, x.side
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_blocks x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW block_connectivities AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.block, x.other_block,
                x.eta / CASE WHEN n.counts THEN x.zeta ELSE x.eta + x.zeta END AS connectivity,
                x.sd, x.eta, x.zeta
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_block_pairs x ON x.run_id = f.run_id AND x.fit = f.fit
            JOIN wg_networks n ON n.id = r.network_id
            WHERE NOT x.same_side;
CREATE VIEW node_memberships AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, n.name AS node, n.degree, x.block,
                (instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 0 + 1, 1))
                + 256 * instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 1 + 1, 1))
                + 65536 * instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 2 + 1, 1))
                + 16777216 * (instr(x'010203', substr(x.words, 4 * (n.position - 250 * x.page) + 3 + 1, 1)) & 1))
                / CAST(16777216 AS DOUBLE PRECISION) AS probability,
                instr(x'010203', substr(x.words, 4 * (n.position - 250 * x.page) + 3 + 1, 1)) >= 2 AS likeliest, n.side
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_nodes n ON n.network_id = r.network_id CROSS JOIN wg_membership_pages x
            WHERE f.listed AND x.run_id = f.run_id AND x.fit = f.fit
                AND x.page = n.position / 250;
CREATE VIEW node_blocks AS 
            SELECT run, network, fitter, q, node, degree, block, probability, side
            FROM node_memberships WHERE likeliest;
CREATE VIEW run_weightings AS 
            SELECT r.id AS run, r.name AS network, x.weighting, x.weighting = r.weighting AS shown,
                max(CASE WHEN x.best THEN f.q END) AS best_q, CAST(round(CAST(sum(x.weight * f.q) AS NUMERIC), 9) AS DOUBLE PRECISION) AS mean_q,
                CAST(round(CAST(sum(x.weight * coalesce(
                    (SELECT avg(d.occupied) FROM wg_draws d
                    WHERE d.run_id = f.run_id AND d.fit = f.fit), f.occupied)) AS NUMERIC), 9) AS DOUBLE PRECISION) AS mean_occupied
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_weights x ON x.run_id = f.run_id AND x.fit = f.fit
            GROUP BY r.id, r.name, r.weighting, x.weighting;
CREATE VIEW node_attributes AS 
            SELECT r.id AS run, r.name AS network, n.name AS node, a.name AS attribute, c.name AS category, x.number
            FROM wg_runs r JOIN wg_nodes n ON n.network_id = r.network_id
            JOIN wg_attributes a ON a.network_id = r.network_id
            JOIN wg_attribute_values x
                ON x.network_id = a.network_id AND x.position = a.position AND x.node = n.position
            LEFT JOIN wg_categories c
                ON c.network_id = x.network_id AND c.position = x.position AND c.code = x.code;
CREATE VIEW attribute_memberships AS 
            SELECT m.run, m.network, m.fitter, m.q, m.node, a.attribute, a.category, a.number,
                m.block, m.probability, m.likeliest
            FROM node_memberships m JOIN node_attributes a ON a.run = m.run AND a.node = m.node;
CREATE VIEW motif_excess AS 
            SELECT r.id AS run, r.name AS network, m.motif, m.weighting, m.estimator, x.node, x.block, x.other_block,
                x.observed, x.expected
            FROM wg_runs r JOIN wg_motif_results m ON m.run_id = r.id
            JOIN wg_motif_excess x ON x.run_id = m.run_id AND x.position = m.position;
CREATE VIEW fit_draws AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.draw, x.chain, x.sweep, x.occupied
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_draws x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW draw_summaries AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, d.draw, d.chain, d.sweep, x.name AS summary, v.value
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_summaries x ON x.run_id = f.run_id AND x.fit = f.fit
            JOIN wg_summary_values v
                ON v.run_id = x.run_id AND v.fit = x.fit AND v.position = x.position
            JOIN wg_draws d ON d.run_id = v.run_id AND d.fit = v.fit AND d.draw = v.draw;
CREATE INDEX ix_wg_runs_turn ON wg_runs (turn);
CREATE INDEX ix_wg_runs_request_key ON wg_runs (request_key);
CREATE TABLE wg_index_results (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	statistic TEXT NOT NULL, 
	weighting TEXT NOT NULL, 
	estimator TEXT NOT NULL, 
	observed DOUBLE NOT NULL, 
	expected DOUBLE, 
	sd DOUBLE, 
	expected_low DOUBLE, 
	expected_high DOUBLE, 
	ratio DOUBLE, 
	z DOUBLE, 
	p_value DOUBLE, 
	p_adjusted DOUBLE, 
	p_error DOUBLE, 
	sd_error DOUBLE, 
	note TEXT, 
	CONSTRAINT pk_wg_index_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_index_results_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_blockless_fits (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	fitter TEXT NOT NULL, 
	model TEXT NOT NULL, 
	converged BOOLEAN, 
	r_hat DOUBLE, 
	effective_samples DOUBLE, 
	CONSTRAINT pk_wg_blockless_fits PRIMARY KEY (run_id, fit), 
	CONSTRAINT fk_wg_blockless_fits_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_positions (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	node INTEGER NOT NULL, 
	x DOUBLE NOT NULL, 
	y DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_positions PRIMARY KEY (run_id, fit, node), 
	CONSTRAINT fk_wg_positions_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_families (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	family TEXT NOT NULL, 
	fitter TEXT NOT NULL, 
	weight DOUBLE NOT NULL, 
	low DOUBLE NOT NULL, 
	high DOUBLE NOT NULL, 
	probability DOUBLE NOT NULL, 
	log_loss DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_families PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_families_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_blockless_arrays (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	dtype TEXT NOT NULL, 
	shape TEXT NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_wg_blockless_arrays PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_blockless_arrays_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
);
CREATE TABLE wg_blockless_weights (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	weight DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_blockless_weights PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_blockless_weights_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_origin_arrays (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	dtype TEXT NOT NULL, 
	shape TEXT NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_wg_origin_arrays PRIMARY KEY (run_id, fit, position), 
	CONSTRAINT fk_wg_origin_arrays_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
CREATE TABLE wg_mechanisms (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	mechanism TEXT NOT NULL, 
	share DOUBLE NOT NULL, 
	low DOUBLE NOT NULL, 
	high DOUBLE NOT NULL, 
	probability DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_mechanisms PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_mechanisms_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_edge_origins (
	run_id INTEGER NOT NULL, 
	source INTEGER NOT NULL, 
	target INTEGER NOT NULL, 
	closure DOUBLE, 
	reciprocity DOUBLE, 
	CONSTRAINT pk_wg_edge_origins PRIMARY KEY (run_id, source, target), 
	CONSTRAINT fk_wg_edge_origins_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_dispersions (
	run_id INTEGER NOT NULL, 
	dispersion DOUBLE NOT NULL, 
	low DOUBLE NOT NULL, 
	high DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_dispersions PRIMARY KEY (run_id), 
	CONSTRAINT fk_wg_dispersions_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_profiles (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	fingerprint TEXT NOT NULL, 
	version TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	nodes BIGINT NOT NULL, 
	edges BIGINT NOT NULL, 
	density DOUBLE NOT NULL, 
	CONSTRAINT uq_wg_profiles_fingerprint UNIQUE (fingerprint, version)
);
CREATE TABLE wg_profile_motifs (
	profile_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	motif TEXT NOT NULL, 
	observed TEXT NOT NULL, 
	log_ratio DOUBLE NOT NULL, 
	se DOUBLE NOT NULL, 
	node_variance DOUBLE NOT NULL, 
	copy_variance DOUBLE NOT NULL, 
	other_variance DOUBLE NOT NULL, 
	added DOUBLE NOT NULL, 
	added_se DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_profile_motifs PRIMARY KEY (profile_id, position), 
	CONSTRAINT fk_wg_profile_motifs_wg_profiles FOREIGN KEY(profile_id) REFERENCES wg_profiles (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE wg_contrasts (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	created_at TEXT NOT NULL, 
	version TEXT NOT NULL, 
	reuse_key TEXT NOT NULL, 
	findings TEXT NOT NULL, 
	command TEXT, 
	label_p_value DOUBLE
);
CREATE TABLE wg_contrast_networks (
	contrast_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	profile_id INTEGER NOT NULL, 
	group_number INTEGER NOT NULL, 
	label TEXT, 
	CONSTRAINT pk_wg_contrast_networks PRIMARY KEY (contrast_id, position), 
	CONSTRAINT fk_wg_contrast_networks_wg_contrasts FOREIGN KEY(contrast_id) REFERENCES wg_contrasts (id) ON DELETE CASCADE, 
	CONSTRAINT fk_wg_contrast_networks_wg_profiles FOREIGN KEY(profile_id) REFERENCES wg_profiles (id)
)
 WITHOUT ROWID

;
CREATE TABLE wg_contrast_pairs (
	contrast_id INTEGER NOT NULL, 
	first INTEGER NOT NULL, 
	second INTEGER NOT NULL, 
	distance DOUBLE NOT NULL, 
	noise DOUBLE NOT NULL, 
	p_value DOUBLE NOT NULL, 
	p_adjusted DOUBLE NOT NULL, 
	motifs TEXT NOT NULL, 
	same_nodes BOOLEAN NOT NULL, 
	CONSTRAINT pk_wg_contrast_pairs PRIMARY KEY (contrast_id, first, second), 
	CONSTRAINT fk_wg_contrast_pairs_wg_contrasts FOREIGN KEY(contrast_id) REFERENCES wg_contrasts (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE VIEW runs AS 
            SELECT r.id AS run, r.name AS network, n.nodes, n.edges, n.unobserved, r.weighting,
                NULLIF(r.best_q, 0) AS best_q, r.q_max, r.seed,
                r.prior, r.prior_a, r.prior_eta, r.prior_zeta, r.effort, r.version, r.created_at,
                r.seconds, r.timings, r.warnings, r.source, r.format, r.reader_options, r.cleaning,
                r.command, n.fingerprint, n.directed, n.bipartite, n.counts, r.short_of_memory
            FROM wg_runs r JOIN wg_networks n ON n.id = r.network_id;
CREATE VIEW motif_results AS 
            SELECT r.id AS run, r.name AS network, x.motif, x.weighting, x.estimator,
                CAST(x.observed AS NUMERIC) AS observed, x.probability, x.expected, x.sd, x.z,
                x.p_value, x.p_adjusted, x.ratio, x.sd_error, x.observed AS observed_exact,
                x.p_error, x.fixed, x.note, CAST(x.induced AS NUMERIC) AS induced,
                x.induced AS induced_exact, x.induced_expected, x.expected_low, x.expected_high
            FROM wg_runs r JOIN wg_motif_results x ON x.run_id = r.id;
CREATE VIEW effects AS 
            SELECT r.id AS run, r.name AS network, x.covariate, x.kind, x.mean, x.sd, x.low, x.high, x.level, x.reference
            FROM wg_runs r JOIN wg_effects x ON x.run_id = r.id;
CREATE VIEW held_out_scores AS 
            SELECT r.id AS run, r.name AS network, x.weighting, x.folds, x.log_loss, x.log_loss_se, x.auc, x.auc_se,
                x.fold_log_losses, x.fold_aucs, x.count_log_loss, x.count_log_loss_se,
                x.fold_count_log_losses
            FROM wg_runs r JOIN wg_scores x ON x.run_id = r.id;
CREATE VIEW mechanisms AS 
            SELECT r.id AS run, r.name AS network, x.mechanism, x.share, x.low, x.high, x.probability
            FROM wg_runs r JOIN wg_mechanisms x ON x.run_id = r.id;
CREATE VIEW edge_origins AS 
            SELECT r.id AS run, r.name AS network, a.name AS source, b.name AS target, x.closure, x.reciprocity
            FROM wg_runs r JOIN wg_edge_origins x ON x.run_id = r.id
            JOIN wg_nodes a ON a.network_id = r.network_id AND a.position = x.source
            JOIN wg_nodes b ON b.network_id = r.network_id AND b.position = x.target;
CREATE VIEW dispersions AS 
            SELECT r.id AS run, r.name AS network, x.dispersion, x.low, x.high
            FROM wg_runs r JOIN wg_dispersions x ON x.run_id = r.id;
CREATE VIEW index_results AS 
            SELECT r.id AS run, r.name AS network, x.statistic, x.weighting, x.estimator, x.observed, x.expected, x.sd,
                x.expected_low, x.expected_high, x.ratio, x.z, x.p_value, x.p_adjusted, x.p_error,
                x.sd_error, x.note
            FROM wg_runs r JOIN wg_index_results x ON x.run_id = r.id;
CREATE VIEW blockless_fits AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.model, f.converged, f.r_hat, f.effective_samples
            FROM wg_runs r JOIN wg_blockless_fits f ON f.run_id = r.id;
CREATE VIEW positions AS 
            SELECT r.id AS run, r.name AS network, f.fitter, n.name AS node, x.x, x.y, x.sd FROM wg_runs r JOIN wg_blockless_fits f ON f.run_id = r.id
            JOIN wg_positions x ON x.run_id = f.run_id AND x.fit = f.fit
            JOIN wg_nodes n ON n.network_id = r.network_id AND n.position = x.node;
CREATE VIEW families AS 
            SELECT r.id AS run, r.name AS network, x.weighting, x.family, x.fitter, x.weight, x.low, x.high,
                x.probability, x.log_loss
            FROM wg_runs r JOIN wg_families x ON x.run_id = r.id;
CREATE VIEW blockless_weights AS 
            SELECT r.id AS run, r.name AS network, f.fitter, x.weighting, x.weight FROM wg_runs r JOIN wg_blockless_fits f ON f.run_id = r.id
            JOIN wg_blockless_weights x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW contrasts AS 
            SELECT id AS contrast, created_at, version, command, label_p_value, findings
            FROM wg_contrasts;
CREATE VIEW contrast_networks AS 
            SELECT n.contrast_id AS contrast, n.name AS network, n.group_number, n.label, p.kind,
                p.nodes, p.edges, p.density, p.fingerprint FROM wg_contrast_networks n JOIN wg_profiles p ON p.id = n.profile_id;
CREATE VIEW contrast_profiles AS 
            SELECT n.contrast_id AS contrast, n.name AS network, x.motif,
                CAST(x.observed AS NUMERIC) AS observed, x.log_ratio, x.se, x.added, x.added_se,
                p.nodes, p.edges, p.density FROM wg_contrast_networks n JOIN wg_profiles p ON p.id = n.profile_id
            JOIN wg_profile_motifs x ON x.profile_id = p.id;
CREATE VIEW contrast_pairs AS 
            SELECT x.contrast_id AS contrast, a.name AS first, b.name AS second, x.distance,
                x.noise, x.p_value, x.p_adjusted, x.motifs, x.same_nodes
            FROM wg_contrast_pairs x
            JOIN wg_contrast_networks a ON a.contrast_id = x.contrast_id AND a.position = x.first
            JOIN wg_contrast_networks b
                ON b.contrast_id = x.contrast_id AND b.position = x.second;
INSERT INTO wg_version VALUES ('0003');
