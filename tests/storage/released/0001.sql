-- A store as wgraph 0.1.0 wrote it, from the .dump command of sqlite3. Never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE wg_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT wg_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO wg_version VALUES('0001');
CREATE TABLE wg_networks (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	fingerprint TEXT NOT NULL, 
	nodes BIGINT NOT NULL, 
	edges BIGINT NOT NULL, 
	unobserved BIGINT NOT NULL, 
	CONSTRAINT uq_wg_networks_fingerprint UNIQUE (fingerprint)
);
INSERT INTO wg_networks VALUES(1,'9c040428b8fbac407c8e1d27d419772fe8c1c7df5bd2bf6c2087ba772646e99d',13,33,1);
CREATE TABLE wg_network_arrays (
	network_id INTEGER NOT NULL, 
	edges BLOB NOT NULL, 
	unobserved BLOB NOT NULL, 
	node_groups BLOB NOT NULL, 
	hidden_groups BLOB NOT NULL, 
	CONSTRAINT pk_wg_network_arrays PRIMARY KEY (network_id), 
	CONSTRAINT fk_wg_network_arrays_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
);
INSERT INTO wg_network_arrays VALUES(1,X'7801e5c1810d00101004419bbc5b11fa6f177598e1b12014d8319ac13561b1db1f0e7a780080',X'7801536180000001280025',X'7801632003000000340001',X'780163000000010001');
CREATE TABLE wg_nodes (
	network_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	degree INTEGER NOT NULL, 
	CONSTRAINT pk_wg_nodes PRIMARY KEY (network_id, position), 
	CONSTRAINT fk_wg_nodes_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_nodes VALUES(1,0,'=f',6);
INSERT INTO wg_nodes VALUES(1,1,'ada',6);
INSERT INTO wg_nodes VALUES(1,2,'bo',5);
INSERT INTO wg_nodes VALUES(1,3,'cy',6);
INSERT INTO wg_nodes VALUES(1,4,'di',6);
INSERT INTO wg_nodes VALUES(1,5,'g',7);
INSERT INTO wg_nodes VALUES(1,6,'h',6);
INSERT INTO wg_nodes VALUES(1,7,'i',4);
INSERT INTO wg_nodes VALUES(1,8,'j',4);
INSERT INTO wg_nodes VALUES(1,9,'k',4);
INSERT INTO wg_nodes VALUES(1,10,'l',4);
INSERT INTO wg_nodes VALUES(1,11,'m',2);
INSERT INTO wg_nodes VALUES(1,12,'éd',6);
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
	warnings TEXT NOT NULL, 
	CONSTRAINT fk_wg_runs_wg_networks FOREIGN KEY(network_id) REFERENCES wg_networks (id)
);
INSERT INTO wg_runs VALUES(1,1,'clubs','2026-12-21T13:03:39Z','bma',2,3,0,'uniform','default','0.1.0',1.0,1.0,1.0,1.8040067920001092716,'fe2db381583ba2625ce246d88c2ef01dfff5b9032b53f5c7a7e44328c5027612','clubs.csv','edgelist','wgraph run clubs.csv --q-max 3 --motif triangle --motif edge --unobserved unknown.txt --tag kept','["vbem"]','["map", "bma"]','["posterior", "conditional"]','["triangle", "edge"]','{"unobserved": "unknown.txt"}','{"encoding": "utf-8", "delimiter": "comma", "header": true, "source": "from", "target": "to"}','{"unobserved": 1}','["Marked 1 listed pair as unobserved."]','{"read": 0.011693292000018118, "fit": 1.6479273509999075, "weights": 0.00460217099998772, "motifs": 0.13978397800019593}','["The largest Q tried, 3, carries weight (bma), so more blocks may fit better. Raise --q-max."]');
INSERT INTO wg_runs VALUES(2,1,'clubs','2026-12-21T13:03:40Z','bma',2,3,0,'uniform','default','0.1.0',1.0,1.0,1.0,1.8040067920001092716,'fe2db381583ba2625ce246d88c2ef01dfff5b9032b53f5c7a7e44328c5027612','clubs.csv','edgelist',NULL,'["vbem"]','["map", "bma"]','["posterior", "conditional"]','["triangle", "edge"]','{"unobserved": "unknown.txt"}','{"encoding": "utf-8", "delimiter": "comma", "header": true, "source": "from", "target": "to"}','{"unobserved": 1}','["Marked 1 listed pair as unobserved."]','{"read": 0.011693292000018118, "fit": 1.6479273509999075, "weights": 0.00460217099998772, "motifs": 0.13978397800019593}','["The largest Q tried, 3, carries weight (bma), so more blocks may fit better. Raise --q-max."]');
CREATE TABLE wg_tags (
	run_id INTEGER NOT NULL, 
	tag TEXT NOT NULL, 
	CONSTRAINT pk_wg_tags PRIMARY KEY (run_id, tag), 
	CONSTRAINT fk_wg_tags_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_tags VALUES(1,'kept');
CREATE TABLE wg_plugins (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	label TEXT NOT NULL, 
	name TEXT NOT NULL, 
	version TEXT, 
	origin TEXT NOT NULL, 
	options TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	CONSTRAINT pk_wg_plugins PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_plugins_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
);
INSERT INTO wg_plugins VALUES(1,0,'fitter','vbem','vbem','0.1.0','wgraph','{}','Variational Bayes EM, searching by splits, merges and annealing.');
INSERT INTO wg_plugins VALUES(1,1,'weighting','map','map','0.1.0','wgraph','{}','All the weight on the fit with the highest bound.');
INSERT INTO wg_plugins VALUES(1,2,'weighting','bma','bma','0.1.0','wgraph','{}','Bayesian model averaging as in the paper: weights proportional to exp(bound).');
INSERT INTO wg_plugins VALUES(1,3,'estimator','posterior','posterior','0.1.0','wgraph','{}','The paper''s test: is the count unusual for a network of new nodes from the fitted graphon?');
INSERT INTO wg_plugins VALUES(1,4,'estimator','conditional','conditional','0.1.0','wgraph','{}','Is the count unusual for these same nodes, kept in their blocks, with edges drawn anew?');
INSERT INTO wg_plugins VALUES(2,0,'fitter','vbem','vbem','0.1.0','wgraph','{}','Variational Bayes EM, searching by splits, merges and annealing.');
INSERT INTO wg_plugins VALUES(2,1,'weighting','map','map','0.1.0','wgraph','{}','All the weight on the fit with the highest bound.');
INSERT INTO wg_plugins VALUES(2,2,'weighting','bma','bma','0.1.0','wgraph','{}','Bayesian model averaging as in the paper: weights proportional to exp(bound).');
INSERT INTO wg_plugins VALUES(2,3,'estimator','posterior','posterior','0.1.0','wgraph','{}','The paper''s test: is the count unusual for a network of new nodes from the fitted graphon?');
INSERT INTO wg_plugins VALUES(2,4,'estimator','conditional','conditional','0.1.0','wgraph','{}','Is the count unusual for these same nodes, kept in their blocks, with edges drawn anew?');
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
	sd_error DOUBLE, 
	CONSTRAINT pk_wg_motif_results PRIMARY KEY (run_id, position), 
	CONSTRAINT fk_wg_motif_results_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_motif_results VALUES(1,0,'triangle','map','posterior','40',0.17884613094222898133,51.149993449477491936,31.613095272209719155,-0.35270173178135999503,0.84939981406218045822,1.0,0.78201378538805288442,NULL);
INSERT INTO wg_motif_results VALUES(1,1,'edge','map','posterior','33',0.46513590283313360762,36.280600420984420394,6.8796967552523176081,-0.47685247441754458064,0.70995905046251650549,1.0,0.90957700856882883755,NULL);
INSERT INTO wg_motif_results VALUES(1,2,'triangle','bma','posterior','40',0.17774888180489134548,50.836180196198924364,30.926909325906592584,-0.35038031385573226161,0.8495824747731540727,1.0,0.78684117975864054095,2.6910472770576126084e-08);
INSERT INTO wg_motif_results VALUES(1,3,'edge','bma','posterior','33',0.46259050124448730656,36.082059097070008136,6.8968902345874321113,-0.44687663457563714386,0.73327545471549682165,1.0,0.9145819508587778035,4.725680137101091657e-08);
INSERT INTO wg_motif_results VALUES(1,4,'triangle','map','conditional','40',0.13477307284119813268,38.545098832582667114,8.2210276102251889085,0.17697315182444453562,0.87052522514025265643,1.0,1.0377454257864682229,NULL);
INSERT INTO wg_motif_results VALUES(1,5,'edge','map','conditional','33',0.42499999999999998889,33.149999999999998578,3.4940270283840040299,-0.042930406313821202479,1.0,1.0,0.99547511312217196177,NULL);
INSERT INTO wg_motif_results VALUES(1,6,'triangle','bma','conditional','40',0.13851435424502514526,39.615105314077190712,7.7951958233066296344,0.04937588415316313678,0.9908596670135088047,1.0,1.0097158566882828978,1.145208775490881691e-07);
INSERT INTO wg_motif_results VALUES(1,7,'edge','bma','conditional','33',0.42499999999999998889,33.149999999999998578,3.2192909002823535402,-0.046594111761333080468,1.0,1.0,0.99547511312217196177,1.0544381943473458422e-07);
INSERT INTO wg_motif_results VALUES(2,0,'triangle','map','posterior','40',0.17884613094222898133,51.149993449477491936,31.613095272209719155,-0.35270173178135999503,0.84939981406218045822,1.0,0.78201378538805288442,NULL);
INSERT INTO wg_motif_results VALUES(2,1,'edge','map','posterior','33',0.46513590283313360762,36.280600420984420394,6.8796967552523176081,-0.47685247441754458064,0.70995905046251650549,1.0,0.90957700856882883755,NULL);
INSERT INTO wg_motif_results VALUES(2,2,'triangle','bma','posterior','40',0.17774888180489134548,50.836180196198924364,30.926909325906592584,-0.35038031385573226161,0.8495824747731540727,1.0,0.78684117975864054095,2.6910472770576126084e-08);
INSERT INTO wg_motif_results VALUES(2,3,'edge','bma','posterior','33',0.46259050124448730656,36.082059097070008136,6.8968902345874321113,-0.44687663457563714386,0.73327545471549682165,1.0,0.9145819508587778035,4.725680137101091657e-08);
INSERT INTO wg_motif_results VALUES(2,4,'triangle','map','conditional','40',0.13477307284119813268,38.545098832582667114,8.2210276102251889085,0.17697315182444453562,0.87052522514025265643,1.0,1.0377454257864682229,NULL);
INSERT INTO wg_motif_results VALUES(2,5,'edge','map','conditional','33',0.42499999999999998889,33.149999999999998578,3.4940270283840040299,-0.042930406313821202479,1.0,1.0,0.99547511312217196177,NULL);
INSERT INTO wg_motif_results VALUES(2,6,'triangle','bma','conditional','40',0.13851435424502514526,39.615105314077190712,7.7951958233066296344,0.04937588415316313678,0.9908596670135088047,1.0,1.0097158566882828978,1.145208775490881691e-07);
INSERT INTO wg_motif_results VALUES(2,7,'edge','bma','conditional','33',0.42499999999999998889,33.149999999999998578,3.2192909002823535402,-0.046594111761333080468,1.0,1.0,0.99547511312217196177,1.0544381943473458422e-07);
CREATE TABLE wg_scores (
	run_id INTEGER NOT NULL, 
	folds INTEGER NOT NULL, 
	weighting TEXT NOT NULL, 
	log_loss DOUBLE NOT NULL, 
	log_loss_se DOUBLE, 
	auc DOUBLE, 
	auc_se DOUBLE, 
	fold_log_losses TEXT NOT NULL, 
	fold_aucs TEXT NOT NULL, 
	CONSTRAINT pk_wg_scores PRIMARY KEY (run_id, folds, weighting), 
	CONSTRAINT fk_wg_scores_wg_runs FOREIGN KEY(run_id) REFERENCES wg_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_scores VALUES(1,2,'bma',0.31307388308241584917,0.014034331035575107679,0.94811163101604267744,0.014956550802139033026,'[0.3269259500785679, 0.2988572880074177]','[0.9331550802139037, 0.9630681818181818]');
INSERT INTO wg_scores VALUES(1,2,'map',0.30312400538126021976,0.024570693460498532756,0.94527072192513372783,0.012115641711229974131,'[0.32737559892668733, 0.27823421200569026]','[0.9331550802139037, 0.9573863636363636]');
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
INSERT INTO wg_fits VALUES(1,0,'vbem',1,-54.549911631614385497,1,1,1,1);
INSERT INTO wg_fits VALUES(1,1,'vbem',2,-36.660815018379125263,1,4,2,1);
INSERT INTO wg_fits VALUES(1,2,'vbem',3,-36.93158659574565661,1,4,3,1);
INSERT INTO wg_fits VALUES(2,0,'vbem',1,-54.549911631614385497,1,1,1,0);
INSERT INTO wg_fits VALUES(2,1,'vbem',2,-36.660815018379125263,1,4,2,1);
INSERT INTO wg_fits VALUES(2,2,'vbem',3,-36.93158659574565661,1,4,3,0);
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
INSERT INTO wg_weights VALUES(1,0,0,'map',0.0,0);
INSERT INTO wg_weights VALUES(1,0,1,'bma',9.6530220022206334011e-09,0);
INSERT INTO wg_weights VALUES(1,1,0,'map',1.0,1);
INSERT INTO wg_weights VALUES(1,1,1,'bma',0.56728231079334767716,1);
INSERT INTO wg_weights VALUES(1,2,0,'map',0.0,0);
INSERT INTO wg_weights VALUES(1,2,1,'bma',0.43271767955363032998,0);
INSERT INTO wg_weights VALUES(2,0,0,'map',0.0,0);
INSERT INTO wg_weights VALUES(2,0,1,'bma',9.6530220022206334011e-09,0);
INSERT INTO wg_weights VALUES(2,1,0,'map',1.0,1);
INSERT INTO wg_weights VALUES(2,1,1,'bma',0.56728231079334767716,1);
INSERT INTO wg_weights VALUES(2,2,0,'map',0.0,0);
INSERT INTO wg_weights VALUES(2,2,1,'bma',0.43271767955363032998,0);
CREATE TABLE wg_blocks (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	a DOUBLE NOT NULL, 
	proportion DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, 
	nodes INTEGER NOT NULL, 
	CONSTRAINT pk_wg_blocks PRIMARY KEY (run_id, fit, block), 
	CONSTRAINT fk_wg_blocks_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_blocks VALUES(1,0,0,14.0,1.0,0.0,13);
INSERT INTO wg_blocks VALUES(1,1,0,6.9999698996543884277,0.46666465997695921741,0.12472187937205229946,6);
INSERT INTO wg_blocks VALUES(1,1,1,8.0000301003456115722,0.53333534002304072707,0.12472187937205229946,7);
INSERT INTO wg_blocks VALUES(1,2,0,2.0030293464660644531,0.12518933415412902832,0.080263157165214552013,1);
INSERT INTO wg_blocks VALUES(1,2,1,5.9973677992820739746,0.37483548745512962341,0.1174067451713474014,5);
INSERT INTO wg_blocks VALUES(1,2,2,7.9996028542518615722,0.49997517839074134826,0.12126781236873730718,7);
INSERT INTO wg_blocks VALUES(2,0,0,14.0,1.0,0.0,13);
INSERT INTO wg_blocks VALUES(2,1,0,6.9999698996543884277,0.46666465997695921741,0.12472187937205229946,6);
INSERT INTO wg_blocks VALUES(2,1,1,8.0000301003456115722,0.53333534002304072707,0.12472187937205229946,7);
INSERT INTO wg_blocks VALUES(2,2,0,2.0030293464660644531,0.12518933415412902832,0.080263157165214552013,1);
INSERT INTO wg_blocks VALUES(2,2,1,5.9973677992820739746,0.37483548745512962341,0.1174067451713474014,5);
INSERT INTO wg_blocks VALUES(2,2,2,7.9996028542518615722,0.49997517839074134826,0.12126781236873730718,7);
CREATE TABLE wg_block_pairs (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	other_block INTEGER NOT NULL, 
	eta DOUBLE NOT NULL, 
	zeta DOUBLE NOT NULL, 
	sd DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_block_pairs PRIMARY KEY (run_id, fit, block, other_block), 
	CONSTRAINT fk_wg_block_pairs_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_block_pairs VALUES(1,0,0,0,34.0,45.0,0.055357138242202223732);
INSERT INTO wg_block_pairs VALUES(1,1,0,0,11.999969840038829715,4.9998800158482694655,0.10739655278610064914);
INSERT INTO wg_block_pairs VALUES(1,1,0,1,3.0000017285565263591,39.999937295917291635,0.038405774771141147627);
INSERT INTO wg_block_pairs VALUES(1,1,1,1,21.000028431404643924,2.0001826882344388991,0.057518217663391255078);
INSERT INTO wg_block_pairs VALUES(1,2,0,0,1.0025813325942962705,1.0007509533013347891,0.28851482292888158687);
INSERT INTO wg_block_pairs VALUES(1,2,0,1,2.0091249080427502349,5.0000734156402373287,0.15978234370423582966);
INSERT INTO wg_block_pairs VALUES(1,2,0,2,2.0037241755593981906,7.0164836334264961692,0.13131786706951270593);
INSERT INTO wg_block_pairs VALUES(1,2,1,1,10.988591666573476856,1.0011737847478059393,0.076756366935825520725);
INSERT INTO wg_block_pairs VALUES(1,2,1,2,1.9980079886305475156,33.981863356199447424,0.037659964019172820215);
INSERT INTO wg_block_pairs VALUES(1,2,2,2,20.99796992859953093,1.9996548566846783501,0.057517375686266504486);
INSERT INTO wg_block_pairs VALUES(2,0,0,0,34.0,45.0,0.055357138242202223732);
INSERT INTO wg_block_pairs VALUES(2,1,0,0,11.999969840038829715,4.9998800158482694655,0.10739655278610064914);
INSERT INTO wg_block_pairs VALUES(2,1,0,1,3.0000017285565263591,39.999937295917291635,0.038405774771141147627);
INSERT INTO wg_block_pairs VALUES(2,1,1,1,21.000028431404643924,2.0001826882344388991,0.057518217663391255078);
INSERT INTO wg_block_pairs VALUES(2,2,0,0,1.0025813325942962705,1.0007509533013347891,0.28851482292888158687);
INSERT INTO wg_block_pairs VALUES(2,2,0,1,2.0091249080427502349,5.0000734156402373287,0.15978234370423582966);
INSERT INTO wg_block_pairs VALUES(2,2,0,2,2.0037241755593981906,7.0164836334264961692,0.13131786706951270593);
INSERT INTO wg_block_pairs VALUES(2,2,1,1,10.988591666573476856,1.0011737847478059393,0.076756366935825520725);
INSERT INTO wg_block_pairs VALUES(2,2,1,2,1.9980079886305475156,33.981863356199447424,0.037659964019172820215);
INSERT INTO wg_block_pairs VALUES(2,2,2,2,20.99796992859953093,1.9996548566846783501,0.057517375686266504486);
CREATE TABLE wg_membership_pages (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	page INTEGER NOT NULL, 
	block INTEGER NOT NULL, 
	words BLOB NOT NULL, 
	CONSTRAINT pk_wg_membership_pages PRIMARY KEY (run_id, fit, page, block), 
	CONSTRAINT fk_wg_membership_pages_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
INSERT INTO wg_membership_pages VALUES(1,0,0,0,X'00000003000000030000000300000003000000030000000300000003000000030000000300000003000000030000000300000003');
INSERT INTO wg_membership_pages VALUES(1,1,0,0,X'000000000600000001000000000000000000000000000000000000030000000300000003000000030000000300feff0200000000');
INSERT INTO wg_membership_pages VALUES(1,1,0,1,X'00000003faffff02ffffff0200000003000000030000000300000000000000000000000000000000000000000002000000000003');
INSERT INTO wg_membership_pages VALUES(1,2,0,0,X'140000006e13000031060000140000001400000098000000af950000ef090000ef090000ef090000410c000044ecff0214000000');
INSERT INTO wg_membership_pages VALUES(1,2,0,1,X'000000000000000000000000000000000000000000000000516aff0211f6ff0211f6ff0211f6ff02bff3ff023c13000000000000');
INSERT INTO wg_membership_pages VALUES(1,2,0,2,X'ecffff0292ecff02cff9ff02ecffff02ecffff0268ffff02000000000000000000000000000000000000000080000000ecffff02');
INSERT INTO wg_membership_pages VALUES(2,1,0,0,X'000000000600000001000000000000000000000000000000000000030000000300000003000000030000000300feff0200000000');
INSERT INTO wg_membership_pages VALUES(2,1,0,1,X'00000003faffff02ffffff0200000003000000030000000300000000000000000000000000000000000000000002000000000003');
CREATE TABLE wg_packed_memberships (
	run_id INTEGER NOT NULL, 
	fit INTEGER NOT NULL, 
	encoding TEXT NOT NULL, 
	data BLOB NOT NULL, 
	CONSTRAINT pk_wg_packed_memberships PRIMARY KEY (run_id, fit), 
	CONSTRAINT fk_wg_packed_memberships_wg_fits FOREIGN KEY(run_id, fit) REFERENCES wg_fits (run_id, fit) ON DELETE CASCADE
);
INSERT INTO wg_packed_memberships VALUES(2,0,'steps24',X'780163a013000000680001');
INSERT INTO wg_packed_memberships VALUES(2,2,'steps24',X'7801630203461060606258fffefd7b47913c4311911922360c48a081012798cac9c9c9c320ccc60004c20c030d00f88b06fc');
CREATE TABLE wg_studies (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	created_at TEXT NOT NULL, 
	version TEXT NOT NULL, 
	reuse_key TEXT, 
	settings TEXT NOT NULL, 
	plugins TEXT NOT NULL
);
INSERT INTO wg_studies VALUES(1,'2026-12-21T13:03:40Z','0.1.0','a80edd713049cdaf0ad2919b080db9534b3caa2dcf778e9db25541a2436059f1','{"q_max": 2, "seed": 0, "prior": "uniform", "effort": "default", "fitters": ["vbem"], "weightings": ["map", "bma"], "motifs": ["triangle"]}','[{"kind": "fitter", "label": "vbem", "name": "vbem", "version": "0.1.0", "origin": "wgraph", "options": {}, "summary": "Variational Bayes EM, searching by splits, merges and annealing."}, {"kind": "weighting", "label": "map", "name": "map", "version": "0.1.0", "origin": "wgraph", "options": {}, "summary": "All the weight on the fit with the highest bound."}, {"kind": "weighting", "label": "bma", "name": "bma", "version": "0.1.0", "origin": "wgraph", "options": {}, "summary": "Bayesian model averaging as in the paper: weights proportional to exp(bound)."}]');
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
INSERT INTO wg_study_results VALUES(1,1,20,0.2000000000000000111,2.0,1,'map',2,0.065748412776765394194,0.81759999999999999342,0.032085980999909224919);
INSERT INTO wg_study_results VALUES(2,1,20,0.2000000000000000111,2.0,1,'bma',2,0.073515750452654030078,0.83999999999999996891,0.032085980999909224919);
CREATE TABLE wg_study_weights (
	result_id INTEGER NOT NULL, 
	q INTEGER NOT NULL, 
	weight DOUBLE NOT NULL, 
	CONSTRAINT pk_wg_study_weights PRIMARY KEY (result_id, q), 
	CONSTRAINT fk_wg_study_weights_wg_study_results FOREIGN KEY(result_id) REFERENCES wg_study_results (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO wg_study_weights VALUES(1,1,0.0);
INSERT INTO wg_study_weights VALUES(1,2,1.0);
INSERT INTO wg_study_weights VALUES(2,1,0.14274921396062106859);
INSERT INTO wg_study_weights VALUES(2,2,0.85725078603937898691);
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
INSERT INTO wg_study_motifs VALUES(1,0,'triangle',3.8552318749281166976e-05);
INSERT INTO wg_study_motifs VALUES(2,0,'triangle',1.8064988735702613986e-05);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('wg_networks',1);
INSERT INTO sqlite_sequence VALUES('wg_runs',3);
INSERT INTO sqlite_sequence VALUES('wg_studies',1);
INSERT INTO sqlite_sequence VALUES('wg_study_results',2);
CREATE INDEX ix_wg_nodes_name ON wg_nodes (network_id, name);
CREATE INDEX ix_wg_runs_network_id ON wg_runs (network_id);
CREATE INDEX ix_wg_runs_name ON wg_runs (name);
CREATE INDEX ix_wg_tags_tag ON wg_tags (tag);
CREATE VIEW runs AS 
            SELECT r.id AS run, r.name AS network, n.nodes, n.edges, n.unobserved, r.weighting, r.best_q, r.q_max, r.seed,
                r.prior, r.prior_a, r.prior_eta, r.prior_zeta, r.effort, r.version, r.created_at,
                r.seconds, r.timings, r.warnings, r.source, r.format, r.reader_options, r.cleaning,
                r.command, n.fingerprint
            FROM wg_runs r JOIN wg_networks n ON n.id = r.network_id;
CREATE VIEW tags AS SELECT r.id AS run, r.name AS network, x.tag FROM wg_runs r JOIN wg_tags x ON x.run_id = r.id;
CREATE VIEW plugins AS 
            SELECT r.id AS run, r.name AS network, x.kind, x.label, x.name, x.version, x.origin, x.options
            FROM wg_runs r JOIN wg_plugins x ON x.run_id = r.id;
CREATE VIEW motif_results AS 
            SELECT r.id AS run, r.name AS network, x.motif, x.weighting, x.estimator,
                CAST(x.observed AS NUMERIC) AS observed, x.probability, x.expected, x.sd, x.z,
                x.p_value, x.p_adjusted, x.ratio, x.sd_error, x.observed AS observed_exact
            FROM wg_runs r JOIN wg_motif_results x ON x.run_id = r.id;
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
CREATE VIEW block_proportions AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.block, x.proportion, x.sd, x.a, x.nodes
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_blocks x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW block_connectivities AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, x.block, x.other_block, x.eta / (x.eta + x.zeta) AS connectivity, x.sd,
                x.eta, x.zeta
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_block_pairs x ON x.run_id = f.run_id AND x.fit = f.fit;
CREATE VIEW node_memberships AS 
            SELECT r.id AS run, r.name AS network, f.fitter, f.q, n.name AS node, n.degree, x.block,
                (instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 0 + 1, 1))
                + 256 * instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 1 + 1, 1))
                + 65536 * instr(x'0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', substr(x.words, 4 * (n.position - 250 * x.page) + 2 + 1, 1))
                + 16777216 * (instr(x'010203', substr(x.words, 4 * (n.position - 250 * x.page) + 3 + 1, 1)) & 1))
                / CAST(16777216 AS DOUBLE PRECISION) AS probability,
                instr(x'010203', substr(x.words, 4 * (n.position - 250 * x.page) + 3 + 1, 1)) >= 2 AS likeliest
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_nodes n ON n.network_id = r.network_id CROSS JOIN wg_membership_pages x
            WHERE f.listed AND x.run_id = f.run_id AND x.fit = f.fit
                AND x.page = n.position / 250;
CREATE VIEW node_blocks AS 
            SELECT run, network, fitter, q, node, degree, block, probability
            FROM node_memberships WHERE likeliest;
CREATE VIEW held_out_scores AS 
            SELECT r.id AS run, r.name AS network, x.weighting, x.folds, x.log_loss, x.log_loss_se, x.auc, x.auc_se,
                x.fold_log_losses, x.fold_aucs
            FROM wg_runs r JOIN wg_scores x ON x.run_id = r.id;
CREATE VIEW studies AS SELECT id AS study, created_at, version, settings, plugins FROM wg_studies;
CREATE VIEW study_results AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, s.best_q, s.rmse, s.coverage, s.seconds FROM wg_study_results s;
CREATE VIEW study_weights AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, x.q, x.weight
            FROM wg_study_results s JOIN wg_study_weights x ON x.result_id = s.id;
CREATE VIEW study_motifs AS 
            SELECT s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting, x.motif, x.kl
            FROM wg_study_results s JOIN wg_study_motifs x ON x.result_id = s.id;
COMMIT;
